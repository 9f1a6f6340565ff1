import { FetchPlanner } from './fetch-plan';

const DAY = { fromS: Date.UTC(2020, 0, 1) / 1000, toS: Date.UTC(2020, 0, 2) / 1000 };
const archivesFor = (kind, station?) =>
  new FetchPlanner({}).wants(kind, DAY, station)[0].archives.map(({ archive }) => archive);
const namesFor = (station) => archivesFor('observations', station).map(({ id }) => id.split('-')[0]);

test("a long name is sought first in its own country's archive, and never in NOAA's if it is not American", () => {
  expect(namesFor('GASA00KOR')).toEqual(['kasi', 'bkg', 'euref', 'sonel', 'cddis']);
  expect(namesFor('GASA00USA').slice(0, 2)).toEqual(['noaa', 'kasi']);
});

test("the IGS's navigation file, which has Klobuchar's coefficients, is asked for first", () => {
  expect(archivesFor('orbits')[0].urls).toEqual([expect.stringContaining('BRDC00IGS')]);
});
