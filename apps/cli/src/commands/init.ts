import {
  casterAddress,
  type CasterChoice,
  casterConfig,
  chooseStreams,
  type Hearing,
  type Mountpoint,
  readSourceTable,
  StreamListener,
} from '@ionogrid/archives';
import { counted, listed, messageOf, printable, table, UserError } from '@ionogrid/common';
import { SAMPLE_CONFIG } from '@ionogrid/config';
import { type Region, regionWords, SYSTEM_NAMES } from '@ionogrid/gnss';
import { mapGridOver } from '@ionogrid/ionosphere';
import { groups } from 'd3-array';
import { existsSync, writeFileSync } from 'node:fs';
import type { InitOptions } from './service.flags';

function choiceTable({ stations, orbits, passedOver }: CasterChoice): string {
  return table([
    ['mountpoint', 'choice', 'reason'],
    ...stations.map(({ mountpoint, id, outcome, reason }) => [
      mountpoint.name,
      outcome === 'taken' ? id : `${id}, unchecked`,
      reason,
    ]),
    ...(orbits ? [[orbits.name, 'orbits', 'orbits alone, of the most systems']] : []),
    ...passedOver.map(({ mountpoint, outcome, reason }) => [mountpoint.name, outcome, reason]),
  ]);
}

function passedOverNotes({ passedOver }: CasterChoice, mountpoints: Mountpoint[]): string[] {
  const unplaced = mountpoints.filter(({ latDeg, lonDeg }) => Number.isNaN(latDeg + lonDeg)).length;
  return [
    ...groups(passedOver, ({ reason }) => reason).map(
      ([reason, { length }]) => `Passed over ${counted(length, 'mountpoint')} in the region: ${reason}.`,
    ),
    ...(unplaced
      ? [
          `The table gives no position for ${counted(unplaced, 'mountpoint')}. Add any that are stations of the region by hand.`,
        ]
      : []),
  ];
}

function choiceNotes({ stations, orbits, withoutOrbits }: CasterChoice): string[] {
  const idsOf = (some: CasterChoice['stations']): string =>
    listed(
      some.map(({ id }) => id),
      30,
    );
  const unchecked = groups(
    stations.filter(({ outcome }) => outcome === 'unchecked'),
    ({ reason }) => reason,
  );
  const lacking = listed(withoutOrbits.map((system) => SYSTEM_NAMES[system]));
  return [
    `Found ${counted(stations.length, 'station')}: ${idsOf(stations)}.`,
    ...unchecked.map(([reason, alike]) => `Unchecked: ${idsOf(alike)} (${reason}).`),
    ...(unchecked.length ? ['`ionogrid status` will name those that give nothing.'] : []),
    ...(orbits ? [printable(`Orbits come from ${orbits.name}.`)] : []),
    ...(lacking ? [`No chosen stream lists orbits of ${lacking}, so orbits will be fetched from BKG.`] : []),
    ...(orbits || lacking ? [] : ["Orbits come with the stations' streams."]),
    ...(stations.some(({ mountpoint }) => mountpoint.needsLogin)
      ? ['Set NTRIP_USERNAME and NTRIP_PASSWORD to your login at the caster.']
      : []),
  ];
}

async function fromCaster(
  typed: string,
  region: Region,
  { listen, dryRun }: InitOptions,
): Promise<{ text: string; notes: string[] }> {
  mapGridOver(region);
  const caster = casterAddress(typed);
  const { NTRIP_USERNAME: username, NTRIP_PASSWORD: password = '' } = process.env;
  const login = username ? { username, password } : undefined;
  const mountpoints = await readSourceTable(caster, login);
  const listener = new StreamListener(caster, login);
  let isListening = false;
  const hear = async (mountpoint: Mountpoint): Promise<Hearing> => {
    if (!listen) return { silence: '--no-listen was given' };
    if (!isListening) console.error('Listening to the streams that the table leaves in doubt, for up to a minute.');
    isListening = true;
    return listener.hear(mountpoint);
  };
  const choice = await chooseStreams(mountpoints, region, hear);
  if (dryRun) console.log(`${choiceTable(choice)}\n`);
  const passed = passedOverNotes(choice, mountpoints);
  if (!choice.stations.length) {
    const fault = `None of the ${counted(mountpoints.length, 'mountpoint')} of ${caster.name} is a dual-frequency RTCM 3 station within ${regionWords(region)}.`;
    throw new UserError([fault, ...passed, 'Give another --region or --caster.'].join(' '));
  }
  return { text: casterConfig(caster, region, choice), notes: [...choiceNotes(choice), ...passed] };
}

export async function init(file: string, options: InitOptions): Promise<void> {
  const { caster, region, dryRun } = options;
  if (!caster !== !region) throw new UserError('Give both --caster and --region, or neither.');
  if (dryRun && !caster) throw new UserError('--dry-run lists the choices from a caster. Give --caster and --region.');
  if (!dryRun && existsSync(file)) throw new UserError(`${file} is already there. Give another name.`);
  const { text, notes } =
    caster && region ? await fromCaster(caster, region, options) : { text: SAMPLE_CONFIG, notes: [] };
  try {
    if (!dryRun) writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    throw new UserError(`Cannot write ${file} (${messageOf(error)}). Give another name.`);
  }
  for (const note of notes) console.log(note);
  if (!dryRun)
    console.log(
      `Wrote ${file}. ${caster ? 'Now' : 'Set its region and sources, then'} run: ionogrid serve --config ${file}`,
    );
}
