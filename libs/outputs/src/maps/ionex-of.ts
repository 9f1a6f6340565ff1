import { VERSION } from '@ionogrid/common';
import type { Ionex, IonexHead } from '@ionogrid/formats';
import { isoTime, SHELL_HEIGHT_M, shortTime, type SignalPair, type System } from '@ionogrid/gnss';
import {
  type Bias,
  biasKey,
  ELEVATION_MASK_DEG,
  isSatelliteBias,
  newestDataUtcSOf,
  type ProfileName,
} from '@ionogrid/ionosphere';
import type { MapHead, StoredMap } from '@ionogrid/store';

/** IONEX has room for one L1 − L2 bias of each satellite and station: P1 − P2, or the nearest pair that was tracked. */
const HEADER_SIGNALS: Partial<Record<System, SignalPair[]>> = {
  G: ['C1W-C2W', 'C1C-C2W', 'C1C-C2X', 'C1C-C2L', 'C1C-C2S'],
  R: ['C1P-C2P', 'C1C-C2P', 'C1C-C2C'],
};

export function isSimulated(map: Pick<StoredMap, 'provenance'>): boolean {
  return map.provenance.stations.some((station) => station.receiver.includes('SIMULATED'));
}

/** A GLONASS receiver's bias is given as the mean of its channels'. */
function overChannels(bias: Bias, biases: Bias[]): Bias {
  const keyOf = (one: Bias): string => biasKey({ ...one, channel: undefined });
  const channels = biases.filter((other) => other.id === bias.id && keyOf(other) === keyOf(bias));
  return { ...bias, biasNs: channels.reduce((sum, channel) => sum + channel.biasNs, 0) / channels.length };
}

function headerBiases(biases: Bias[]): Bias[] {
  const rankOf = (bias: Bias): number => HEADER_SIGNALS[bias.system]?.indexOf(bias.signals) ?? -1;
  const chosen = new Map<string, Bias>();
  for (const bias of biases.toSorted((a, b) => rankOf(b) - rankOf(a) || b.sigmaNs - a.sigmaNs)) {
    if (rankOf(bias) >= 0) chosen.set(`${bias.system} ${bias.id}`, bias);
  }
  return [...chosen].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, bias]) => overChannels(bias, biases));
}

function coldStart(maps: MapHead[]): string[] {
  const last = maps.findLast((map) => map.provenance.quality === 'cold');
  return last ? [`Cold start, with weak biases, until ${shortTime(last.epochUtcS)}.`] : [];
}

function faults(maps: MapHead[]): string[] {
  const faulty = maps.filter((map) => map.provenance.fault);
  return faulty.length ? [`FAULT: ${faulty.length} maps mostly zero, from ${shortTime(faulty[0].epochUtcS)}.`] : [];
}

export interface ForecastMap {
  epochUtcS: number;
  layers: Required<StoredMap['layers']>;
}

function forecastNotes(maps: MapHead[], forecast: ForecastMap[]): string[] {
  const lastUtcS = maps[maps.length - 1].epochUtcS;
  return forecast.length ? [`FORECAST: maps after ${shortTime(lastUtcS)} UTC are predicted.`] : [];
}

function wrapped(text: string): string[] {
  return text.match(/\S.{0,59}(?=\s|$)|\S{60}/g) ?? [];
}

/** Maps of one grid, in time order, as an IONEX file's content. */
export function ionexOf(profile: ProfileName, maps: StoredMap[], biases: Bias[], forecast: ForecastMap[] = []): Ionex {
  return {
    ...ionexHeadOf(profile, maps, biases, forecast),
    maps: [...maps, ...forecast].map(({ epochUtcS, layers }) => ({
      utcS: epochUtcS,
      vtecTecu: layers.vtecTecu,
      rmsTecu: layers.sigmaTecu,
    })),
  };
}

export function ionexHeadOf(
  profile: ProfileName,
  maps: MapHead[],
  biases: Bias[],
  forecast: ForecastMap[] = [],
): IonexHead {
  const { grid, provenance } = maps[maps.length - 1];
  const newestUtcS = newestDataUtcSOf(provenance);
  const chosen = headerBiases(biases);
  const valueOf = ({ biasNs, sigmaNs }: Bias): { biasNs: number; rmsNs: number } => ({ biasNs, rmsNs: sigmaNs });
  return {
    program: `ionogrid ${VERSION}`,
    agency: '',
    // The newest map's time, so that the same maps always make the same file.
    createdUtcS: Math.max(...maps.map((map) => map.createdUtcS)),
    system: provenance.settings.systems.join('') === 'G' ? 'GPS' : 'GNS',
    descriptions: [
      `Regional ionosphere maps by ionogrid, ${profile} profile.`,
      ...(profile === 'paper' ? [] : ['Modified single-layer mapping: 506.7 km, alpha 0.9782.']),
      ...forecastNotes(maps, forecast),
      ...coldStart(maps),
      ...faults(maps),
      ...(maps.some(isSimulated) ? ['Made from simulated data.'] : []),
    ],
    comments: [
      'TEC and RMS values in 0.1 TECU; 9999 where there is none.',
      ...(newestUtcS === null ? [] : [`The last map's newest data is of ${isoTime(newestUtcS)}.`]),
      ...wrapped(`Code biases: P1-P2 in ns, or C1-P2 where P1 is not tracked. ${provenance.biasSource}`),
    ],
    mappingFunction: 'COSZ',
    elevationCutoffDeg: ELEVATION_MASK_DEG,
    observables: 'Carrier phase levelled to code',
    stationCount: new Set(maps.flatMap((map) => map.provenance.stations.map((station) => station.id))).size,
    satelliteCount: new Set(maps.flatMap((map) => map.provenance.satellites)).size,
    shellHeightKm: SHELL_HEIGHT_M / 1000,
    grid,
    maps: [...maps, ...forecast].map(({ epochUtcS }) => ({ utcS: epochUtcS })),
    satelliteBiases: chosen.filter(isSatelliteBias).map((bias) => ({ satellite: bias.id, ...valueOf(bias) })),
    stationBiases: chosen
      .filter((bias) => !isSatelliteBias(bias))
      .map((bias) => ({ station: bias.id, system: bias.system, ...valueOf(bias) })),
  };
}
