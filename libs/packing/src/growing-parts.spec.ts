import { range } from 'd3-array';
import { packArcs, packLocated, unpackArcs, unpackLocated, unpackLocatedLazily } from './arcs';
import { packTail, settledPartsOf, unpackArcTail } from './growing-parts';

const ARC_SERIES = ['gpsS', 'phaseTecu', 'codeTecu', 'levelledTecu'];
const SERIES = [...ARC_SERIES, 'azimuthDeg', 'elevationDeg', 'latDeg', 'lonDeg', 'magneticLatDeg', 'solarLonDeg'];

function partOf(satellite, startGpsS, from, to, names = SERIES): any {
  const series = names.map((name, place) => [
    name,
    Float64Array.from(range(from, to), (at) => 30 * at + (place * at) ** 2),
  ]);
  return { satellite, signals: 'C1C-C2W', receiver: '', startGpsS, samplesBefore: from, ...Object.fromEntries(series) };
}

/** One arc has ended, one goes on, and two begin, of which one lies between the others. */
function partsOf(names) {
  const part = (satellite, startGpsS, from, to) => partOf(satellite, startGpsS, from, to, names);
  return {
    settled: [part('G01', 0, 0, 5), part('G07', 0, 2, 9)],
    newer: [part('G01', 270, 9, 10), part('G03', 270, 9, 12), part('G07', 0, 9, 13)],
    whole: [part('G01', 0, 0, 5), part('G01', 270, 9, 10), part('G03', 270, 9, 12), part('G07', 0, 2, 13)],
  };
}

function stored(pack, names) {
  const { settled, newer } = partsOf(names);
  const packed = pack(settled);
  const tail = packTail(settledPartsOf(packed), pack(newer));
  return {
    tail,
    bytes: packed.samples.length,
    parts: JSON.parse(tail.partsJson),
    samples: Buffer.concat([packed.samples, tail.samples]),
  };
}

test('arcs with a tail read back whole, and the tail alone', () => {
  const { tail, bytes, ...packed } = stored(packArcs, ARC_SERIES);
  expect(unpackArcs(packed)).toEqual(partsOf(ARC_SERIES).whole);
  expect(unpackArcTail(tail, bytes)).toEqual(partsOf(ARC_SERIES).newer);
});

test('so do pierce points, also series by series', () => {
  const [packed, { whole }]: any[] = [stored(packLocated, SERIES), partsOf(SERIES)];
  expect(unpackLocated(packed).parts).toEqual(whole);
  for (const name of SERIES)
    expect(unpackLocatedLazily(packed).map((part) => part[name])).toEqual(whole.map((part) => part[name]));
});
