import fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import { Equations } from './equations';
import { NormalSystem } from './normal-system';
import { SelectedInverse } from './selected-inverse';

/** Random banded equations with a border, both sparse and as ml-matrix's dense normal equations. */
const problems = fc
  .record({
    field: fc.integer({ min: 1, max: 40 }),
    border: fc.nat(9),
    reach: fc.nat(12),
    seed: fc.integer({ min: 1, max: 1e6 }),
  })
  .map(({ field, border, reach, seed }) => {
    const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
    const size = field + border;
    const equations = new Equations();
    const [design, values] = [new Matrix(4 * size, size), new Matrix(4 * size, 1)];
    for (let row = 0; row < design.rows; row++) {
      const first = Math.floor(random() * field);
      const near = [first, Math.min(field - 1, first + Math.floor(random() * reach))];
      const sigma = 0.5 + random();
      for (const unknown of row < size ? [row] : [...near, ...(border ? [field + (row % border)] : [])]) {
        const coefficient = 0.5 + random();
        equations.term(unknown, coefficient);
        design.set(row, unknown, design.get(row, unknown) + coefficient / sigma);
      }
      values.set(row, 0, random());
      equations.equals(values.get(row, 0) * sigma, sigma);
    }
    const covariance = inverse(design.transpose().mmul(design));
    const expected = covariance.mmul(design.transpose()).mmul(values).to1DArray();
    return {
      field,
      border,
      equations,
      design,
      covariance,
      expected,
      system: () => new NormalSystem(field, border, [equations]),
    };
  });

const close = (values) => [...values].map((value) => expect.closeTo(value, 8));

test('the solution equals the dense one', () => {
  fc.assert(
    fc.property(problems, ({ system, expected }) => expect([...system().solve()]).toEqual(close(expected))),
    { seed: 3, numRuns: 60 },
  );
});

test('the system reduced to its border has the same solution there', () => {
  fc.assert(
    fc.property(problems, ({ field, border, system, expected }) => {
      fc.pre(border > 0);
      const { matrix, rightSide } = system().reduceToBorder();
      const solution = inverse(Matrix.from1DArray(border, border, matrix)).mmul(Matrix.columnVector(rightSide));
      expect(solution.to1DArray()).toEqual(close(expected.slice(field)));
    }),
    { seed: 4, numRuns: 60 },
  );
});

test("the selected inverse gives each equation's variance as the dense inverse does", () => {
  fc.assert(
    fc.property(problems, ({ system, equations, design, covariance }) => {
      const solved = system();
      solved.solve();
      const selected = new SelectedInverse(solved);
      const leverages = design.mmul(covariance).mmul(design.transpose()).diag();
      expect(leverages.map((_, row) => selected.varianceOf(equations, row) * equations.weights[row])).toEqual(
        close(leverages),
      );
    }),
    { seed: 5, numRuns: 40 },
  );
});
