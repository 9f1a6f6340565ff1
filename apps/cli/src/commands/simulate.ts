import { counted } from '@ionogrid/common';
import { shortTime, SYSTEM_NAMES } from '@ionogrid/gnss';
import { simulateNetwork } from '@ionogrid/simulation';
import type { SimulateOptions } from './simulate.flags';

export async function simulate({ start, rinex, ...options }: SimulateOptions): Promise<void> {
  const network = await simulateNetwork({ ...options, startGpsS: start, rinex: rinex === '2' ? 2 : 3 });
  const { stations, satellites, systems, span, seed } = network.scenario;
  console.log(
    [
      `Simulated ${counted(stations.length, 'station')} and ${counted(satellites.length, `${systems.map((system) => SYSTEM_NAMES[system]).join(', ')} satellite`)} ` +
        `from ${shortTime(span.fromS)} to ${shortTime(span.toS)}, with seed ${seed}.`,
      `Observations  ${counted(network.observationFiles.length, 'file')} in ${options.out}`,
      `Orbits        ${network.navigationFile}`,
      `Truth         ${network.truthFile}`,
    ].join('\n'),
  );
}
