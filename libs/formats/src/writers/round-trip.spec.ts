import { satelliteOf, type KeplerEphemeris, secondsOfWeek } from '@ionogrid/gnss';
import fc from 'fast-check';
import { fixtureFiles } from '../test/reading';
import { START_GPS_S } from '../test/rinex';
import { writeNavigation, writeObservationEpoch, writeObservationHeader } from './index';

const { read } = fixtureFiles();
const version = fc.constantFrom(2 as const, 3 as const);
const ORIGIN = { program: 'test', createdUtcS: START_GPS_S, comments: [] };
/** Nonzero, with few enough digits to be written exactly. */
const decimal = (least: number, most: number, power: number) =>
  fc.integer({ min: least, max: most }).map((digits) => Number(`${digits || 1}e${power}`));

it('reads back the observations that it writes', async () => {
  const [code, phase] = [decimal(19e9, 27e9, -3), decimal(-999e9, 9999e9, -3)];
  const sample = fc.record({
    satellite: fc.integer({ min: 1, max: 32 }).map((prn) => satelliteOf('G', prn)),
    ...{ code1M: code, code2M: code, phase1Cycles: phase, phase2Cycles: phase, lockLost: fc.boolean() },
  });
  const sky = fc.uniqueArray(sample, {
    selector: ({ satellite }) => satellite,
    minLength: 1,
    maxLength: 26,
    size: 'max',
  });
  const property = fc.asyncProperty(
    version,
    fc.array(sky, { minLength: 1 }),
    fc.nat(1e7),
    async (version, skies, tick) => {
      const epochs = skies.map((samples, index) => ({ gpsS: START_GPS_S + 30 * (index - tick), samples }));
      const header = writeObservationHeader({
        ...{ ...ORIGIN, version, station: 'ABCD', receiverType: 'ACME', intervalS: 30, firstGpsS: epochs[0].gpsS },
        positionM: [6378137, 0, 0],
        signals: { G: 'C1W-C2W' },
      });
      const { tracks } = await read(header + epochs.map((epoch) => writeObservationEpoch(epoch, version)).join(''));
      const found = tracks.flatMap((t) =>
        Array.from(t.gpsS, (gpsS, at) =>
          [
            gpsS,
            t.satellite,
            t.code1M[at],
            t.code2M[at],
            t.phase1Cycles[at],
            t.phase2Cycles[at],
            t.lockFlags[at] > 0,
          ].join(),
        ),
      );
      const written = epochs.flatMap(({ gpsS, samples }) => samples.map((one) => [gpsS, ...Object.values(one)].join()));
      expect(found.sort()).toEqual(written.sort());
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 60 });
});

it('reads back the broadcast orbits that it writes', async () => {
  const [angle, rate, wave, radius] = [-8, -17, -14, -6].map((power) => decimal(-314e6, 314e6, power));
  const elements = fc.record({
    ...{ healthy: fc.boolean(), clockS: wave, clockDriftSS: rate, groupDelayS: rate },
    ...{ sqrtASqrtM: decimal(5100e6, 5200e6, -6), eccentricity: decimal(1, 2e8, -10) },
    ...{ m0Rad: angle, omega0Rad: angle, omegaRad: angle, i0Rad: angle },
    ...{ deltaNRadS: rate, omegaDotRadS: rate, iDotRadS: rate },
    ...{ cucRad: wave, cusRad: wave, cicRad: wave, cisRad: wave, crcM: radius, crsM: radius },
  });
  const property = fc.asyncProperty(version, elements, fc.nat(200_000), async (version, elements, hours) => {
    const gpsS = START_GPS_S - 3600 * hours;
    const orbit: KeplerEphemeris = { kind: 'kepler', satellite: 'G09', gpsS, toeS: secondsOfWeek(gpsS), ...elements };
    const { ephemerides } = await read(writeNavigation({ ...ORIGIN, version }, [orbit]));
    expect(ephemerides).toHaveLength(1);
    for (const [name, value] of Object.entries(orbit)) {
      const found = ephemerides[0][name];
      if (typeof value === 'number' && value) expect(found / value).toBeCloseTo(1, 11);
      else expect(found).toBe(value);
    }
  });
  await fc.assert(property, { seed: 6, numRuns: 60 });
});
