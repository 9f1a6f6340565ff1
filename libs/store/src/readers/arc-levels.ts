import { SLOT_S } from '@ionogrid/gnss';
import { ArcLevel, arcKey, type LocatedPart } from '@ionogrid/ionosphere';
import { unpackLocated } from '@ionogrid/packing';
import type { StationRecords } from '../repositories/stations/station-records';

export async function partsInSlot(records: StationRecords, station: string, slotGpsS: number): Promise<LocatedPart[]> {
  const slots = await records.slotsStartingIn(station, [{ fromS: slotGpsS, toS: slotGpsS + SLOT_S }]);
  return slots.flatMap((slot) => unpackLocated(slot).parts);
}

/** The level of each arc that touches the slots, from all of its parts, by `arcKey`. */
export async function arcLevels(
  records: StationRecords,
  station: string,
  slots: number[],
): Promise<Map<string, ArcLevel>> {
  const levels = new Map<string, ArcLevel>();
  for (const slotGpsS of slots) {
    for (const part of await partsInSlot(records, station, slotGpsS)) {
      if (!levels.has(arcKey(part))) levels.set(arcKey(part), new ArcLevel());
      levels.get(arcKey(part))?.add(part);
    }
  }
  const followOutward = async (slotGpsS: number, stepS: number): Promise<void> => {
    const parts = (await partsInSlot(records, station, slotGpsS + stepS)).filter((part) => levels.has(arcKey(part)));
    for (const part of parts) levels.get(arcKey(part))?.add(part);
    if (parts.length) await followOutward(slotGpsS + stepS, stepS);
  };
  await followOutward(slots[0], -SLOT_S);
  await followOutward(slots[slots.length - 1], SLOT_S);
  return levels;
}
