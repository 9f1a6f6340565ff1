import { layoutWarning, readIonexFile, writeIonex } from '../index';
import { gridOf, ionexOf } from '../test/maps';
import { fixtureFiles } from '../test/reading';

const { save } = fixtureFiles();
const tecuAt = (latDeg, lonDeg) => 100 + latDeg + lonDeg / 5;
const igsText = (grid) => writeIonex(ionexOf(grid, [1e9], tecuAt), 'igs');

/** Reads the first map by splitting its lines on blanks, as RMextract, spinifex and MintPy do their axes. */
function readByBlanks(text) {
  const numbersIn = (lines) => lines.trim().split(/\s+/).map(Number);
  const [[firstLat, , latStep], [firstLon, , lonStep]] = ['DLAT', 'DLON'].map((end) => {
    const axis = numbersIn(
      text
        .split('\n')
        .find((line) => line.trim().endsWith(end))
        .slice(0, 60),
    );
    if (axis.length !== 3 || axis.some(Number.isNaN)) throw new Error('The axis is not three numbers.');
    return axis;
  });
  const rows = text
    .split(/.*END OF TEC MAP/)[0]
    .split(/.*LAT\/LON1\/LON2\/DLON\/H\n/)
    .slice(1)
    .map(numbersIn);
  return (latDeg, lonDeg) => rows[(latDeg - firstLat) / latStep][(lonDeg - firstLon) / lonStep] / 10;
}

test.each([
  ['California', gridOf(27, 47, -131, -108, 1), 37, -122, -122],
  ['California, in half degrees', gridOf(27, 47, -131, -108, 0.5), 37.5, -108, -108],
  ['New Zealand', gridOf(-50, -32, 163, 180, 1), -41, 174, 174],
  ['New Zealand with the Chatham Islands', gridOf(-50, -32, 163, 188, 1), -44, -176, 184],
])(
  'a reader that splits on blanks gets the right values for %s, as does one that goes by columns',
  async (_, grid, latDeg, lonDeg, ownLonDeg) => {
    const text = igsText(grid);
    expect(readByBlanks(text)(latDeg, lonDeg)).toBeCloseTo(tecuAt(latDeg, ownLonDeg), 1);
    expect((await readIonexFile(save(text))).grid).toMatchObject({
      southDeg: grid.southDeg,
      lonStepDeg: grid.lonStepDeg,
      rows: grid.rows,
    });
    expect([layoutWarning(grid, 'igs'), text.includes('WARNING')]).toEqual([undefined, false]);
  },
);

test('Orekit finds the NONE on which it applies the mapping function, and the default layout keeps COSZ', () => {
  const ionex = ionexOf(gridOf(30, 40, 120, 130), [1e9], tecuAt);
  const named = (layout) => /^ {2}(\w{4}) +MAPPING FUNCTION/m.exec(writeIonex(ionex, layout))[1];
  expect(['igs', 'rtklib', undefined].map(named)).toEqual(['NONE', 'COSZ', 'COSZ']);
});

test.each([
  // 30 + 0.1 + 0.1 + … passes 40 by a rounding error, so Orekit's loop ends a node early.
  ['a step that does not add up', gridOf(30, 40, 120, 130, 0.1), /Orekit/],
  ['an edge that fills its field', gridOf(27, 47, -131, -108.5, 0.5), /^MintPy, RMextract, spinifex will misread/],
])('%s is warned of, in the file too', (_, grid, words) => {
  expect([layoutWarning(grid, 'igs'), layoutWarning(grid, 'rtklib')]).toEqual([
    expect.stringMatching(words),
    undefined,
  ]);
  expect(igsText(grid)).toMatch(/^WARNING: .* COMMENT/m);
});
