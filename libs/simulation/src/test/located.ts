import {
  carriersHz,
  geodeticToEcef,
  gpsToUtc,
  LIGHT_SPEED_M_S,
  RAD_PER_DEG,
  systemOf,
  tecuPerMetre,
} from '@ionogrid/gnss';
import { observe } from '@ionogrid/simulation';

const SIGNALS = { G: 'C1W-C2W', E: 'C1C-C5Q', C: 'C2I-C6I' };

/** A simulated station's arcs above 10°, without files or a database. The scenario must have no slips or gaps. */
export function locatedSlotOf(scenario, station): any {
  const [parts, open] = [[], new Map()];
  for (const { gpsS, samples } of observe(scenario, station)) {
    for (const sample of samples.filter(({ elevationRad }) => elevationRad > 10 * RAD_PER_DEG)) {
      const { satellite } = sample;
      const signals = SIGNALS[systemOf(satellite)];
      if (open.get(satellite)?.gpsS.at(-1) !== gpsS - scenario.intervalS) {
        const series = { gpsS: [], phaseTecu: [], codeTecu: [], azimuthDeg: [], elevationDeg: [] };
        open.set(satellite, { satellite, signals, receiver: 'SIMULATED', startGpsS: gpsS, ...series });
        parts.push(open.get(satellite));
      }
      const [part, carriers] = [open.get(satellite), carriersHz(systemOf(satellite), signals)];
      const phaseM = LIGHT_SPEED_M_S * (sample.phase1Cycles / carriers[0] - sample.phase2Cycles / carriers[1]);
      part.gpsS.push(gpsS);
      part.phaseTecu.push(tecuPerMetre(carriers) * phaseM);
      part.codeTecu.push(tecuPerMetre(carriers) * (sample.code2M - sample.code1M));
      part.azimuthDeg.push(sample.azimuthRad / RAD_PER_DEG);
      part.elevationDeg.push(sample.elevationRad / RAD_PER_DEG);
    }
  }
  return { station: station.id, slotGpsS: scenario.span.fromS, positionM: station.positionM, parts };
}

/** The rays above 10° of a receiver that is none of the scenario's stations, with their true slant TEC. */
export function trueRaysAt(scenario, latDeg, lonDeg, intervalS) {
  const positionM = geodeticToEcef({ latDeg, lonDeg, heightM: 100 });
  const epochs = observe({ ...scenario, intervalS }, { ...scenario.stations[0], id: 'USER', positionM });
  return [...epochs].flatMap(({ gpsS, samples }) =>
    samples
      .filter(({ elevationRad }) => elevationRad > 10 * RAD_PER_DEG)
      .map(({ azimuthRad, elevationRad, slantTecu }) => {
        return { utcS: gpsToUtc(gpsS), latDeg, lonDeg, azimuthRad, elevationRad, trueTecu: slantTecu };
      }),
  );
}
