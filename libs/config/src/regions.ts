import { type Grid, regionOf, type System, SYSTEM_NAMES, SYSTEMS } from '@ionogrid/gnss';
import { checkCadence, mapGridOver, PROFILE_NAMES, type ProfileName, PROFILES } from '@ionogrid/ionosphere';
import { z } from 'zod';
import { stationId } from './stations';
import { checked, flag, name, numberWithin, section, text } from './values';

export interface ProfileConfig {
  profile: ProfileName;
  cadenceMinutes: number;
  systems: System[];
}

export interface RegionConfig {
  name: string;
  grid: Grid;
  profiles: ProfileConfig[];
  exclude: string[];
  /** A folder for IONEX files and pictures. */
  out?: string;
  pictures: boolean;
}

const system = text.transform(
  checked((word): System => {
    const found = SYSTEMS.find((one) => [one, SYSTEM_NAMES[one].toUpperCase()].includes(word.toUpperCase()));
    if (!found) throw new Error(`Give one of ${Object.values(SYSTEM_NAMES).join(', ')}, or its letter.`);
    return found;
  }),
);

const cadence = numberWithin(1, 1440).transform(checked((minutes) => (checkCadence(minutes), minutes)));

function profile(name: ProfileName): z.ZodType<ProfileConfig | undefined> {
  const usual = PROFILES[name];
  const isOffered = (systems: System[]): boolean => systems.every((one) => usual.systems.includes(one));
  const systems = z.array(system).min(1, 'Name a system.').refine(isOffered, `The ${name} profile is for GPS only.`);
  return section(z.strictObject({ cadence: cadence.optional(), systems: systems.optional() }))
    .transform((given) => ({
      profile: name,
      cadenceMinutes: given.cadence ?? usual.cadenceMinutes,
      systems: usual.systems.filter((one) => given.systems?.includes(one) ?? true),
    }))
    .optional();
}

/** Either a list of names, or settings under each name. */
const profiles = z
  .preprocess(
    (given) =>
      typeof given === 'string' || Array.isArray(given)
        ? Object.fromEntries([given].flat().map((one) => [one, '']))
        : given,
    z.strictObject(Object.fromEntries(PROFILE_NAMES.map((one) => [one, profile(one)]))),
  )
  .transform((byName) => Object.values(byName).filter((one) => one !== undefined))
  .refine((all) => all.length > 0, `Name one of ${PROFILE_NAMES.join(', ')}.`)
  .prefault(['realtime', 'final']);

const region = z
  .strictObject({
    south: numberWithin(-90, 90),
    north: numberWithin(-90, 90),
    west: numberWithin(-360, 360),
    east: numberWithin(-360, 360),
    step: numberWithin(0.1, 30).optional(),
    profiles,
    exclude: z.array(stationId).default([]),
    out: text.optional(),
    pictures: flag.default(true),
  })
  .transform(
    checked(({ south, north, west, east, step, exclude, ...rest }) => ({
      grid: mapGridOver(regionOf(south, north, west, east), step),
      exclude: [...new Set(exclude)].sort(),
      ...rest,
    })),
  );

export const regions = section(z.record(name, section(region))).transform((byName) =>
  Object.entries(byName).map(([key, settings]): RegionConfig => ({ name: key, ...settings })),
);
