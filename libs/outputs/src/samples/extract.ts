import { listed, UserError } from '@ionogrid/common';
import { shortTime, SLOT_S, utcToGps } from '@ionogrid/gnss';
import { biasTimeOf, PROFILES } from '@ionogrid/ionosphere';
import { Database, type Extract, isIn, type Scope, StationRecords, Stations } from '@ionogrid/store';

/** Times are on UTC. */
export interface ExtractRequest extends Scope {
  station: string;
  from?: number;
  to?: number;
}

export function productName({ region, profile }: Extract['product']): string {
  return `region ${region}, ${profile} profile`;
}

async function slotsOf(records: StationRecords, station: string): Promise<number[]> {
  const slots = await records.slotTimes(station);
  if (slots.length) return slots;
  const stored = listed(await records.stations()) || 'none';
  throw new UserError(`No arcs of ${station} are stored with their orbits. The stations that have some: ${stored}.`);
}

/** Finds the station's data, and the most recently saved product that fits the flags and has biases for it. */
export async function findExtract(records: StationRecords, options: ExtractRequest): Promise<Extract> {
  const { station, profile, region, from = -Infinity, to = Infinity } = options;
  const span = { fromS: utcToGps(from), toS: utcToGps(to) };
  const slots = await records.slotTimes(station, span);
  if (!slots.length) {
    const all = await slotsOf(records, station);
    const stored = `${shortTime(all[0])} to ${shortTime(all[all.length - 1] + SLOT_S)}`;
    throw new UserError(`${station} has no samples between those times. Its data runs from ${stored}.`);
  }

  const products = await records.productsByRecency();
  for (const product of products) {
    if (!isIn({ region, profile }, product)) continue;
    const served = { fromS: biasTimeOf(PROFILES[product.profile], slots[0]), toS: slots[slots.length - 1] + SLOT_S };
    if (await records.hasBiases(product.id, station, served)) return { station, product, span, slots };
  }
  const stored = listed(products.map((product) => `${product.region} (${product.profile})`)) || 'none';
  throw new UserError(
    `No stored product${profile || region ? ' of that profile and region' : ''} has biases of ${station} for ` +
      `that time. Run its files without excluding it, or give them to export. The stored regions: ${stored}.`,
  );
}

/** For one station, or without one for all that have samples then. Those that cannot be calibrated are named in `skipped`. */
export async function findExtracts(
  database: Database,
  request: Partial<ExtractRequest>,
): Promise<{ extracts: Extract[]; skipped: string[] }> {
  const records = new StationRecords(database);
  const { station, from = -Infinity, to = Infinity } = request;
  if (station)
    return {
      extracts: [await findExtract(records, { ...request, station: await new Stations(database).idOf(station) })],
      skipped: [],
    };
  const found: { extracts: Extract[]; skipped: string[] } = { extracts: [], skipped: [] };
  let refusal: unknown = new UserError('No station has samples between those times.');
  for (const own of await records.stations({ fromS: utcToGps(from), toS: utcToGps(to) })) {
    try {
      found.extracts.push(await findExtract(records, { ...request, station: own }));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      found.skipped.push(own);
      refusal = error;
    }
  }
  if (!found.extracts.length) throw refusal;
  return found;
}
