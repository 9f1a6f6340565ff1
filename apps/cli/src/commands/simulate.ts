import { type Region, shortTime, type System, SYSTEM_NAMES } from '@ionogrid/gnss';
import { type Layer, simulateNetwork } from '@ionogrid/simulation';

export interface SimulateOptions {
  out: string;
  stations?: number;
  region?: Region;
  start?: number;
  hours?: number;
  ionosphere?: string;
  storm?: boolean;
  layer?: Layer;
  systems?: System[];
  orbits?: string;
  fileMinutes?: number;
  rinex?: '2' | '3';
  seed?: number;
}

export async function simulate({ start, rinex, ...options }: SimulateOptions): Promise<void> {
  const network = await simulateNetwork({ ...options, startGpsS: start, rinex: rinex === '2' ? 2 : 3 });
  const { stations, satellites, systems, span, seed } = network.scenario;
  const counted = (things: unknown[], name: string): string =>
    `${things.length} ${name}${things.length === 1 ? '' : 's'}`;
  console.log(
    [
      `Simulated ${counted(stations, 'station')} and ${counted(satellites, `${systems.map((system) => SYSTEM_NAMES[system]).join(', ')} satellite`)} ` +
        `from ${shortTime(span.fromS)} to ${shortTime(span.toS)}, with seed ${seed}.`,
      `Observations  ${counted(network.observationFiles, 'file')} in ${options.out}`,
      `Orbits        ${network.navigationFile}`,
      `Truth         ${network.truthFile}`,
    ].join('\n'),
  );
}
