import { putBitsAt, unsignedAt } from './bits';
import { typeOf } from './framer';

export const STATION_NUMBERS = 4096;
export const POSITION_TYPES = [1005, 1006];
/** It names the real station behind a virtual one. */
export const PHYSICAL_STATION_TYPE = 1032;
/** What a rover needs to know of a base: its position, its antenna, its receiver and its GLONASS biases. */
export const DESCRIPTION_TYPES = [...POSITION_TYPES, 1007, 1008, 1033, 1230];

const NUMBER_FIELD = [12, 12] as const;

/** Legacy observations and the station's own messages, and MSM of any system. */
function hasStationNumber(message: Buffer): boolean {
  const type = typeOf(message);
  const isListed =
    (type >= 1001 && type <= 1013) || (type >= 1071 && type <= 1137) || [1029, 1032, 1033, 1230].includes(type);
  return isListed && message.length >= 3;
}

export function stationNumberOf(message: Buffer): number | undefined {
  return hasStationNumber(message) ? unsignedAt(message, ...NUMBER_FIELD) : undefined;
}

export function setStationNumber(message: Buffer, stationNumber: number): void {
  if (hasStationNumber(message)) putBitsAt(message, ...NUMBER_FIELD, stationNumber);
}
