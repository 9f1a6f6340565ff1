import { messageOf, UserError } from '@ionogrid/common';
import {
  navigationFileName,
  observationFileName,
  type RinexOrigin,
  type RinexVersion,
  writeIonex,
  writeNavigation,
  writeObservationEpoch,
  writeObservationHeader,
} from '@ionogrid/formats';
import { DAY_S, floorTo, MINUTE_S, multiplesBetween, type Span } from '@ionogrid/gnss';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { SIGNALS } from './code-bias';
import { observe, type SimulatedEpoch } from './receiver';
import { glonassChannelsOf } from './satellites';
import { createScenario, type Scenario, type ScenarioOptions } from './scenario';
import type { SimulatedStation } from './stations';
import { simulatedNotice, truthOf } from './truth';

export interface NetworkOptions extends ScenarioOptions {
  /** The folder to write, which is made if need be. */
  out: string;
  /** Observation files are cut at multiples of this from each midnight. */
  fileMinutes?: number;
  rinex?: RinexVersion;
}

export interface SimulatedObservations {
  scenario: Scenario;
  observationFiles: string[];
  navigationFile: string;
}

export interface SimulatedNetwork extends SimulatedObservations {
  truthFile: string;
}

const NO_COUNTRY = 'XXX';

async function save(path: string, content: string): Promise<string> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, content);
    return path;
  } catch (error) {
    throw new UserError(`Cannot write ${path} (${messageOf(error)}). Give --out a folder that you can write to.`);
  }
}

function cut({ fromS, toS }: Span, lengthS: number): Span[] {
  return multiplesBetween(floorTo(fromS, lengthS), toS - 1, lengthS).map((startS) => ({
    fromS: Math.max(fromS, startS),
    toS: Math.min(toS, startS + lengthS),
  }));
}

/** A station's files for a day or less. A span without an epoch gets no file. */
function* observationFilesOf(
  scenario: Scenario,
  station: SimulatedStation,
  origin: RinexOrigin,
  spans: Span[],
): Generator<{ name: string; content: string }> {
  const { intervalS, systems, satellites } = scenario;
  const epochs = observe(scenario, station, { fromS: spans[0].fromS, toS: spans[spans.length - 1].toS });
  const nextEpoch = (): SimulatedEpoch | undefined => epochs.next().value;
  let epoch = nextEpoch();
  for (const span of spans) {
    if (!epoch || epoch.gpsS >= span.toS) continue;
    let content = writeObservationHeader({
      ...origin,
      createdUtcS: span.toS,
      station: station.id,
      receiverType: 'SIMULATED',
      positionM: station.positionM,
      signals: Object.fromEntries(systems.map((system) => [system, SIGNALS[system]])),
      glonassChannels: glonassChannelsOf(satellites),
      intervalS,
      firstGpsS: epoch.gpsS,
    });
    for (; epoch && epoch.gpsS < span.toS; epoch = nextEpoch()) content += writeObservationEpoch(epoch, origin.version);
    const subject = { station: station.id, country: station.country ?? NO_COUNTRY, span, systems };
    yield { name: observationFileName(subject, intervalS, origin.version), content };
  }
}

/** Writes a folder of observation files and a navigation file. */
export async function simulateObservations(options: NetworkOptions): Promise<SimulatedObservations> {
  const { out, fileMinutes = DAY_S / MINUTE_S, rinex: version = 3 } = options;
  if (!(Number.isInteger(fileMinutes) && fileMinutes > 0 && DAY_S % (fileMinutes * MINUTE_S) === 0)) {
    throw new UserError('Give --file-minutes a number that divides a day, such as 15, 60 or 1440.');
  }
  if (version === 2 && options.systems?.some((system) => system !== 'G')) {
    throw new UserError('RINEX 2 is written for GPS only. Leave out --rinex 2 or --systems.');
  }
  const scenario = await createScenario(options);
  const { span, seed, systems } = scenario;
  // Files are dated by their data, not by the clock, so that a seed always gives the same bytes.
  const origin = { version, program: 'ionogrid simulate', createdUtcS: span.toS, comments: [simulatedNotice(seed)] };

  const navigationName = navigationFileName({ station: 'BRDC', country: 'SIM', span, systems }, version);
  const navigationFile = await save(join(out, navigationName), writeNavigation(origin, scenario.orbits));
  const observationFiles: string[] = [];
  // Day by day, so that the stations share the satellites' positions.
  for (const day of cut(span, DAY_S)) {
    for (const station of scenario.stations) {
      for (const { name, content } of observationFilesOf(scenario, station, origin, cut(day, fileMinutes * MINUTE_S))) {
        observationFiles.push(await save(join(out, name), content));
      }
    }
  }
  return { scenario, observationFiles, navigationFile };
}

/** Writes the truth too, in `truth/`. That takes longer than a small network's observations. */
export async function simulateNetwork(options: NetworkOptions): Promise<SimulatedNetwork> {
  const network = await simulateObservations(options);
  const truthFile = await save(join(options.out, 'truth', 'truth.INX'), writeIonex(truthOf(network.scenario)));
  return { ...network, truthFile };
}
