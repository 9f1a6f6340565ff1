import type { StreamAddress } from '@ionogrid/config';
import type { Region } from '@ionogrid/gnss';
import { stringify } from 'yaml';
import type { CasterChoice } from './choose-streams';
import type { Mountpoint } from './source-table';

/** The text of a configuration. All that comes from the caster is quoted by the YAML writer. */
export function casterConfig(
  caster: StreamAddress,
  region: Region,
  { stations, orbits, withoutOrbits }: CasterChoice,
): string {
  const stream = ({ name, needsLogin }: Mountpoint, station?: string): object => ({
    ...{ type: 'stream', station, url: `${caster.name}/${encodeURIComponent(name)}` },
    ...(needsLogin && { usernameEnv: 'NTRIP_USERNAME', passwordEnv: 'NTRIP_PASSWORD' }),
  });
  const { southDeg: south, northDeg: north, westDeg: west, eastDeg: east } = region;
  const rounded = (angleDeg: number): number => Number(angleDeg.toFixed(6));
  const placed = stations.flatMap(({ id, ggaPlace }) =>
    ggaPlace ? [[id, { latitude: rounded(ggaPlace.latDeg), longitude: rounded(ggaPlace.lonDeg) }]] : [],
  );
  const config = {
    regions: { network: { south, north, west, east, profiles: ['realtime', 'final'], out: 'maps/network' } },
    ...(placed.length && { stations: Object.fromEntries(placed) }),
    sources: [
      ...stations.map(({ id, mountpoint, ggaPlace }) => ({
        ...stream(mountpoint, id),
        ...(ggaPlace && { gga: true }),
      })),
      ...(orbits ? [stream(orbits)] : []),
      ...(withoutOrbits.length ? [{ type: 'archive', template: 'bkg-navigation' }] : []),
    ],
  };
  return `# From the source table of ${caster.name}. docs/operating/configuration.md has every key.\n${stringify(config)}`;
}
