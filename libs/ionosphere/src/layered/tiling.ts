import { chordKm, directionOf, type LatLon, RAD_PER_DEG, type Vector } from '@ionogrid/gnss';
import { maxIndex } from 'd3-array';
import type { StationUse } from '../estimators/estimator';
import type { TileCentre } from './slant';

/** Beyond `FEW_TILES`, a network has stations enough that fuller tiles are as accurate. */
const STATIONS_IN_TILE = { usual: 10, full: 16 };
const FEW_TILES = 10;
/** More tiles than this would cost more than they give, so a still larger network gets fuller ones. */
const MOST_TILES = 96;
/** Stations closer together than the smallest scale see the same ionosphere, and are not split further. */
const SMALLEST_TILE_KM = 100;
/** Beside its own stations, a tile uses this many of the next nearest, and this many spread over the rest. */
const NEIGHBOURS = 14;
const FAR_STATIONS = 6;
const LEAST_SHARE = 0.1;

export interface Site extends LatLon {
  id: string;
}

export interface TileStation extends Site {
  /** Its rays' density, as a share of that of the tile's own stations. */
  share: number;
}

/** A part of the network that one job solves. */
export interface TilePlan extends TileCentre {
  stations: TileStation[];
  /** Whether its network is so large that tiles take more stations than usual. */
  isFull?: boolean;
}

/** A map's stations, without those that it marks as suspect. If it marks them all, all are used. */
export function layeredSites(stations: StationUse[]): Site[] {
  const trusted = stations.filter(({ suspect }) => !suspect);
  return (trusted.length ? trusted : stations).map(({ id, latDeg, lonDeg }) => ({ id, latDeg, lonDeg }));
}

function centreOf(sites: Site[]): LatLon {
  const [x, y, z] = sites
    .map((site) => directionOf(site.latDeg, site.lonDeg))
    .reduce((sum, one) => sum.map((part, axis) => part + one[axis]) as Vector);
  const rounded = (angleRad: number): number => Number((angleRad / RAD_PER_DEG).toFixed(4));
  return { latDeg: rounded(Math.atan2(z, Math.hypot(x, y))), lonDeg: rounded(Math.atan2(y, x)) };
}

function farthest(sites: Site[], distanceKmOf: (site: Site) => number): Site {
  const distancesKm = sites.map(distanceKmOf);
  return sites[distancesKm.reduce((best, km, index) => (km > distancesKm[best] ? index : best), 0)];
}

function tileCount(stations: number): number {
  const few = Math.min(FEW_TILES, stations / STATIONS_IN_TILE.usual);
  return Math.ceil(Math.min(MOST_TILES, Math.max(few, stations / STATIONS_IN_TILE.full)));
}

/** Groups of equal size, by cutting each across its longest side. */
function groupsOf(sites: Site[], count: number): Site[][] {
  const centre = centreOf(sites);
  const end = farthest(sites, (site) => chordKm(site, centre));
  const otherEnd = farthest(sites, (site) => chordKm(site, end));
  if (count < 2 || chordKm(end, otherEnd) < SMALLEST_TILE_KM) return [sites];
  const along = (site: Site): number => chordKm(site, end) ** 2 - chordKm(site, otherEnd) ** 2;
  const ordered = sites.map((site) => ({ site, along: along(site) })).sort((a, b) => a.along - b.along);
  const inOrder = ordered.map(({ site }) => site);
  const firstCount = count >> 1;
  const cut = Math.round((sites.length * firstCount) / count);
  return [...groupsOf(inOrder.slice(0, cut), firstCount), ...groupsOf(inOrder.slice(cut), count - firstCount)];
}

/** Picks each next station as far as can be from those already taken. */
function spreadOver(sites: Site[], from: LatLon, count: number): Site[] {
  let nearestKm = sites.map((site) => chordKm(site, from));
  const chosen: Site[] = [];
  while (chosen.length < Math.min(count, sites.length)) {
    const next = sites[maxIndex(nearestKm)];
    chosen.push(next);
    nearestKm = nearestKm.map((km, place) => (sites[place] === next ? -1 : Math.min(km, chordKm(sites[place], next))));
  }
  return chosen;
}

/** `beyondKm` is how much further each station is from the tile's centre than from the nearest centre. */
function stationsOf(tile: TileCentre, own: Site[], beyondKm: Map<Site, number>): TileStation[] {
  const others = [...beyondKm].filter(([site]) => !own.includes(site)).sort((a, b) => a[1] - b[1]);
  const near = others.filter(([, km], rank) => rank < NEIGHBOURS || km === 0);
  const rest = others.slice(near.length).map(([site]) => site);
  const shareAt = (km: number): number => Math.max(LEAST_SHARE, 1 / (1 + (km / tile.blendKm) ** 2));
  const shares: [Site, number][] = [
    ...own.map((site): [Site, number] => [site, 1]),
    ...near.map(([site, km]): [Site, number] => [site, Number(shareAt(km).toFixed(2))]),
    ...spreadOver(rest, tile, FAR_STATIONS).map((site): [Site, number] => [site, LEAST_SHARE]),
  ];
  return shares.map(([{ id, latDeg, lonDeg }, share]) => ({ id, latDeg, lonDeg, share }));
}

/**
 * Splits a network into tiles of receivers, not of sky: near stations' rays to one satellite run side by side through
 * every shell, so they tell most about each other. Each station is some tile's own. The sites' order does not matter.
 */
export function planTiles(unordered: Site[]): TilePlan[] {
  const sites = unordered.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const groups = groupsOf(sites, tileCount(sites.length));
  const isFull = sites.length > FEW_TILES * STATIONS_IN_TILE.usual;
  const centres = groups.map(centreOf);
  const nearestKm = sites.map((site) => Math.min(...centres.map((centre) => chordKm(site, centre))));
  return centres.map((centre, index) => {
    const toOthersKm = centres.filter((other) => other !== centre).map((other) => chordKm(centre, other));
    const blendKm = Math.max(SMALLEST_TILE_KM / 4, toOthersKm.length && Math.round(Math.min(...toOthersKm) / 2));
    const tile = { ...centre, blendKm };
    const beyondKm = new Map(sites.map((site, place) => [site, chordKm(site, centre) - nearestKm[place]]));
    return { ...tile, isFull, stations: stationsOf(tile, groups[index], beyondKm) };
  });
}
