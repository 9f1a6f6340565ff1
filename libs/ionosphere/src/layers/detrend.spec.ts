import { ecefToGeodetic, gridOver, overNodes, piercePoint, RAD_PER_DEG, regionOf } from '@ionogrid/gnss';
import { builtInVtecTecu, createScenario, NO_FLAWS } from '@ionogrid/simulation';
import { locatedSlotOf } from '@ionogrid/simulation/test';
import { detrendedTecuAt } from './detrend';
import { griddedDetrended, raysAt } from './rays';

const gpsS = Array.from({ length: 240 }, (_, k) => 1e9 + 30 * k);
const parabola = gpsS.map((_, k) => 500 - 0.4 * k + 0.003 * k * k);

test.each([true, false])('a smooth trend leaves nothing (causal: %s)', (isCausal) => {
  expect(detrendedTecuAt({ gpsS, phaseTecu: parabola }, 120, 60, isCausal)).toBeCloseTo(0, 6);
});

test('later samples change the centred value, and never the causal one', () => {
  const phaseTecu = parabola.map((tecu, k) => tecu + (k > 120 ? 5 : 0));
  expect(detrendedTecuAt({ gpsS, phaseTecu }, 120, 90, true)).toBeCloseTo(0, 6);
  expect(detrendedTecuAt({ gpsS, phaseTecu }, 120, 90, false)).toBeLessThan(-2);
});

test("an arc's first minutes and low rays have no value", () => {
  const series = { gpsS, phaseTecu: parabola };
  expect([detrendedTecuAt(series, 30, 60, true), detrendedTecuAt(series, 120, 20, false)]).toEqual([NaN, NaN]);
});

test("the layer of a dense network gives back a wave's length and amplitude", async () => {
  // Southward, 300 km long, at 250 m/s.
  const [LENGTH_DEG, PERIOD_S, AMPLITUDE_TECU] = [2.5, 20 * 60, 0.6];
  const scenario = await createScenario({
    stations: 60,
    region: regionOf(33, 39, 124, 130),
    hours: 1.5,
    layer: 'thin',
    flaws: { ...NO_FLAWS, noise: 1 },
    ionosphere: (utcS, latDeg, lonDeg) =>
      builtInVtecTecu(utcS, latDeg, lonDeg) +
      AMPLITUDE_TECU * Math.sin(2 * Math.PI * (latDeg / LENGTH_DEG + utcS / PERIOD_S)),
  });
  const slots = scenario.stations.map((station) => {
    const slot = locatedSlotOf(scenario, station);
    for (const part of slot.parts) {
      const points = part.azimuthDeg.map((azimuthDeg, k) =>
        piercePoint(ecefToGeodetic(station.positionM), {
          azimuthRad: azimuthDeg * RAD_PER_DEG,
          elevationRad: part.elevationDeg[k] * RAD_PER_DEG,
        }),
      );
      Object.assign(part, { latDeg: points.map((one) => one.latDeg), lonDeg: points.map((one) => one.lonDeg) });
    }
    return slot;
  });
  const grid = gridOver(regionOf(28, 44, 118, 136), 0.2);
  const rays = raysAt({ slots, systems: ['G'], span: scenario.span } as any, scenario.span.fromS + 2700);
  const layer = griddedDetrended(grid, rays);
  const latitudesDeg = overNodes(grid, (latDeg) => latDeg);
  const seen = [...layer.keys()].filter((node) => !Number.isNaN(layer[node]));
  const amplitudeAt = (lengthDeg) => {
    const sumOf = (wave) =>
      seen.reduce((sum, node) => sum + layer[node] * wave((2 * Math.PI * latitudesDeg[node]) / lengthDeg), 0);
    return (2 * Math.hypot(sumOf(Math.sin), sumOf(Math.cos))) / seen.length;
  };
  const lengthsDeg = Array.from({ length: 180 }, (_, k) => 1 + k / 20);
  const foundDeg = lengthsDeg.reduce((best, one) => (amplitudeAt(one) > amplitudeAt(best) ? one : best));
  process.stderr.write(`a wave: ${foundDeg}°, ${amplitudeAt(foundDeg).toFixed(2)} TECU\n`);
  expect(Math.abs(foundDeg / LENGTH_DEG - 1)).toBeLessThan(0.05);
  expect(Math.abs(amplitudeAt(foundDeg) / AMPLITUDE_TECU - 1)).toBeLessThan(0.2);
});
