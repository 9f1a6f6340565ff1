import fc from 'fast-check';
import { packLocated, unpackLocated, unpackLocatedLazily } from './arcs';
import { packBlock, unpackBlock } from './observations';
import { SeriesReader, SeriesWriter } from './series';

const whole = (limit) => fc.integer({ min: -limit, max: limit });

test('any series of whole numbers reads back', () => {
  const series = fc
    .constantFrom(0, 3, 2 ** 23, 2 ** 31, 2 ** 46)
    .chain((limit) => fc.array(whole(limit), { minLength: 1 }));
  const walk = fc.array(whole(1000), { minLength: 1, maxLength: 120 }).map((steps) => {
    let [rate, value] = [0, 2e10];
    return steps.map((step) => (value += rate += step));
  });
  fc.assert(
    fc.property(fc.array(fc.oneof(series, walk)), (all) => {
      const writer = new SeriesWriter();
      all.forEach((values) => writer.write(values));
      const reader = new SeriesReader(writer.finish());
      expect(all.map((values) => [...reader.read(new Float64Array(values.length))].map((v) => v + 0))).toEqual(all);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('the stored layout is fixed', () => {
  const writer = new SeriesWriter();
  writer.write([100, 130, 161, 190]);
  // Order 1 and width 2; first value 100; smallest step 29; steps 1, 2 and 0 above that.
  expect([...writer.finish()]).toEqual([64 + 2, 200, 1, 58, 0b00_10_01]);
});

test('observations read back to the millimetre, at the extremes of the RINEX field too', () => {
  const field = fc.integer({ min: -999_999_999_999, max: 9_999_999_999_999 }).map((value) => value / 1000);
  fc.assert(
    fc.property(fc.array(fc.tuple(field, field, field, field), { minLength: 1 }), (rows) => {
      const [code1M, code2M, phase1Cycles, phase2Cycles] = [0, 1, 2, 3].map((k) =>
        Float64Array.from(rows, (row) => row[k]),
      );
      const track = {
        ...{ satellite: 'R07', signals: 'C1P-C2P', phases: 'L1C-L2P', channel: 5 },
        ...{ code1M, code2M, phase1Cycles, phase2Cycles },
        gpsS: Float64Array.from(rows, (_, index) => 3600 + 30 * index),
        lockFlags: Uint8Array.from(rows, (_, index) => index % 4),
      };
      const block = { station: 'TEST', slotGpsS: 3600, receiver: '', tracks: [track] };
      expect(unpackBlock(packBlock(block))).toEqual(block);
    }),
    { seed: 2, numRuns: 100 },
  );
});

test('pierce points read back to their stored precision, at once or series by series in any order', () => {
  const digits = { gpsS: 0, phaseTecu: 3, codeTecu: 2, levelledTecu: 2, azimuthDeg: 3, elevationDeg: 3 };
  const names = [...Object.keys(digits), 'latDeg', 'lonDeg', 'magneticLatDeg', 'solarLonDeg'];
  // Together they fill several of the blocks that series are laid in.
  const parts: any[] = [1, 2, 3, ...Array(12).fill(120)].map((count, part) => ({
    ...{ satellite: `G${10 + part}`, signals: 'C1W-C2W', receiver: '', startGpsS: 0, samplesBefore: part },
    ...Object.fromEntries(
      names.map((name, series) => [
        name,
        Float64Array.from({ length: count }, (_, k) =>
          Number((70 + 60 * Math.sin(part + series * k)).toFixed(digits[name] ?? 3)),
        ),
      ]),
    ),
  }));
  const packed = packLocated(parts);
  expect(unpackLocated({ station: 'TEST', slotGpsS: 0, positionM: [0, 0, 0], ...packed }).parts).toEqual(parts);
  const lazy = unpackLocatedLazily(packed);
  for (const name of ['lonDeg', 'satellite', ...names.toReversed()])
    expect(lazy.map((part) => part[name])).toEqual(parts.map((part) => part[name]));
});
