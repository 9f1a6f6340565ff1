import { latitudeWords, longitudeWords, regionWords } from '@ionogrid/gnss';
import { isoOf, type Place, type Product } from './api';

export const dateOf = (timeMs: number): string => isoOf(timeMs).slice(0, 10);
export const clockOf = (timeMs: number): string => isoOf(timeMs).slice(11, 16);
export const timeWords = (timeMs: number): string => `${dateOf(timeMs)} ${clockOf(timeMs)} UTC`;
export const placeWords = (place: Place): string => `${latitudeWords(place.latDeg)} ${longitudeWords(place.lonDeg)}`;

export function ageWords(ageMs: number): string {
  const minutes = ageMs / 60_000;
  if (minutes < 2) return `${Math.round(ageMs / 1000)} s`;
  if (minutes < 120) return `${Math.round(minutes)} minutes`;
  const days = minutes / 1440;
  if (days < 2) return `${Math.round(minutes / 60)} hours`;
  return days < 730 ? `${Math.round(days)} days` : `${Math.floor(days / 365.25)} years`;
}

/** A run's name is a hash, which says nothing to a reader. */
export function productWords({ region, profile, isLive, grid, firstEpoch, latestEpoch }: Product): string {
  if (isLive || !/^(run|validate|export)-[\da-f]{8}$/.test(region)) return `${region} · ${profile}`;
  const dates = new Set([firstEpoch, latestEpoch].flatMap((epoch) => epoch?.slice(0, 10) ?? []));
  return [regionWords(grid), [...dates].join(' to ') || 'no maps', profile].join(' · ');
}
