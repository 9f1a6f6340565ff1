import { inverse, Matrix, solve } from 'ml-matrix';
import { DenseMatrix, Points, SymmetricMatrix } from './dense';
import { withMatrices } from './workspace';

const pointOf = (k) => [
  0.3 * Math.sin(k),
  0.4 * Math.cos(2.3 * k),
  0.5 * Math.sin(0.7 * k),
  0.02 * (k % 9),
  1 + (k % 3),
];

/** The formula, written out. */
function covarianceOf(a, b) {
  const r = Math.hypot(...[0, 1, 2, 3].map((axis) => a[axis] - b[axis]));
  return a[4] * b[4] * Math.max(0, 1 - r) ** 8 * (1 + 8 * r);
}

function pointsOf(list) {
  const points = new Points(list.length);
  list.forEach(([x, y, z, t, weight], index) => points.place(index, x, y, z, t, weight));
  return points;
}

// The sizes leave every amount of padding, and span several groups of panels.
test.each([1, 6, 19, 41, 64])('the kernels agree with ml-matrix for %i points', (size) =>
  withMatrices(() => {
    const [own, others] = [size, 7].map((count, set) =>
      Array.from({ length: count }, (_, k) => pointOf(k + 100 * set)),
    );
    const plain = new Matrix(own.map((a) => own.map((b) => 2 * covarianceOf(a, b))));
    const across = new Matrix(others.map((a) => own.map((b) => covarianceOf(a, b))));
    const values = Float64Array.from(own, (_, k) => Math.cos(k));

    const [covariance, factor, rows] = [new SymmetricMatrix(size), new SymmetricMatrix(size), new DenseMatrix(7, size)];
    covariance.addCorrelations(1, pointsOf(own));
    factor.addScaled([2], [covariance]);
    factor.factor();
    rows.addCorrelations(1, pointsOf(others), pointsOf(own));
    rows.divideByTransposed(factor);
    const [negated, expected] = [factor.negatedInverse(), inverse(plain)];
    const forms = across.mmul(expected).mmul(across.transpose()).diag();

    const near = (list, digits = 8) => list.map((value) => expect.closeTo(value, digits));
    expect([...factor.solve(values)]).toEqual(near(solve(plain, Matrix.columnVector([...values])).to1DArray()));
    expect(own.flatMap((_, i) => own.map((_, j) => -negated.at(i, j)))).toEqual(near(expected.to1DArray()));
    expect(others.map((_, row) => rows.rowSquares(row))).toEqual(near(forms));
    expect(covariance.tracesWith(negated, covariance)).toEqual(near([-size / 2, plain.mmul(plain).trace() / 4]));
    const sums = others.map((a, row) => across.getRow(row).reduce((x, y) => x + y) / a[4]);
    expect([...pointsOf(others).sumsOver(pointsOf(own))]).toEqual(near(sums, 4));
  }),
);

test('a matrix that is not positive definite is an error, and its memory is taken back', () => {
  const startOf = () => withMatrices(() => new DenseMatrix(1, 1).rowStart(0));
  const before = startOf();
  expect(() => withMatrices(() => new SymmetricMatrix(5).factor())).toThrow(/not positive definite/);
  expect(startOf()).toBe(before);
});

test('a sum weighs each of its terms, and refuses terms that lie apart', () =>
  withMatrices(() => {
    const [sum, ...terms] = [1, 10, 100, 1000].map((value) => {
      const matrix = new SymmetricMatrix(9);
      matrix.set(8, 5, value);
      return matrix;
    });
    sum.addScaled([2, 3, 4], terms);
    expect(sum.at(5, 8)).toBe(4321);
    expect(() => sum.addScaled([1, 1], [terms[0], terms[2]])).toThrow(/one after another/);
  }));
