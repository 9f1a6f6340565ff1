import { isoTime } from '@ionogrid/gnss';

/** A time in January 2003, as `26 02:15`. */
export function at(text: string) {
  const [day, hour = 0, minute = 0] = text.split(/[ :]/).map(Number);
  return Date.UTC(2003, 0, day, hour, minute) / 1000;
}

export function span(from, to) {
  return { fromS: at(from), toS: at(to) };
}

export function productOf(profile, { cadenceMinutes = 60, layered = undefined, ...more }: any = {}): any {
  return {
    id: 1,
    region: 'test',
    profile,
    settings: { cadenceMinutes, layered },
    live: true,
    span: null,
    output: { folder: 'maps' },
    ...more,
  };
}

/** By kind, the times of the jobs, in order. */
export function timesByKind(jobs) {
  const times = {};
  for (const { kind, slotGpsS, startS, fromS, epochUtcS, dayUtcS } of jobs)
    (times[kind] ??= []).push(
      isoTime(slotGpsS ?? startS ?? epochUtcS ?? dayUtcS ?? fromS)
        .slice(8, 16)
        .replace('T', ' '),
    );
  return Object.fromEntries(Object.entries<string[]>(times).map(([kind, own]) => [kind, own.sort()]));
}
