import { listed, UserError } from '@ionogrid/common';
import { distanceM, type Ecef } from '@ionogrid/gnss';
import type { StationCoverage } from '@ionogrid/store';
import { greatest, min } from 'd3-array';

const MOST_BY_DEFAULT = 12;
/** A station this near sees the same ionosphere. */
const TWIN_WITHIN_M = 5000;

function apartM(one: StationCoverage, other: StationCoverage): number {
  return distanceM(one.positionM as Ecef, other.positionM as Ecef);
}

/** Starts with the most central station, and goes on with the one farthest from those taken. */
function spreadOut(stations: StationCoverage[]): StationCoverage[] {
  const chosen = [greatest(stations, (one) => -stations.reduce((sumM, other) => sumM + apartM(one, other), 0))];
  while (chosen.length < MOST_BY_DEFAULT) {
    const rest = stations.filter((one) => !chosen.includes(one));
    chosen.push(greatest(rest, (one) => min(chosen, (other) => other && apartM(one, other))));
  }
  return stations.filter((one) => chosen.includes(one));
}

function twinNotes(one: StationCoverage, stations: StationCoverage[]): string[] {
  const twins = stations.filter((other) => other !== one && apartM(one, other) < TWIN_WITHIN_M);
  const names = listed(twins.map(({ station }) => station));
  return twins.length ? [`${one.station}: its maps keep ${names}, within 5 km, which flatters the score.`] : [];
}

/** The stations to leave out in turn, with what the user should know about that choice. */
export function chooseStations(stations: StationCoverage[], asked?: string[]): { chosen: string[]; notes: string[] } {
  const ids = stations.map(({ station }) => station);
  if (ids.length < 2)
    throw new UserError(`Only ${ids[0]} is usable, so none can be left out. Give two stations or more.`);
  const unknown = asked?.filter((id) => !ids.includes(id)) ?? [];
  if (unknown.length) {
    throw new UserError(`${listed(unknown)}: named by --leave-out, but not among the usable ones (${listed(ids)}).`);
  }
  const isSampled = !asked?.length && ids.length > MOST_BY_DEFAULT;
  const chosen = isSampled
    ? spreadOut(stations)
    : stations.filter((one) => !asked?.length || asked.includes(one.station));
  const sampling = `${MOST_BY_DEFAULT} of the ${ids.length} stations were left out, spread over the network. Choose others with --leave-out.`;
  return {
    chosen: chosen.map(({ station }) => station),
    notes: [...(isSampled ? [sampling] : []), ...chosen.flatMap((one) => twinNotes(one, stations))],
  };
}
