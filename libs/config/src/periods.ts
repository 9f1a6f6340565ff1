import { calendarOf, calendarToSeconds, DAY_S, floorTo, HOUR_S, MINUTE_S, type Span } from '@ionogrid/gnss';

export const PERIODS = ['15min', 'hour', 'day', 'month'] as const;
export type Period = (typeof PERIODS)[number];

const LENGTHS_S = { '15min': 15 * MINUTE_S, hour: HOUR_S, day: DAY_S };

export function periodAt(period: Period, timeS: number): Span {
  if (period === 'month') {
    const { year, month } = calendarOf(timeS);
    return { fromS: calendarToSeconds(year, month, 1), toS: calendarToSeconds(year, month + 1, 1) };
  }
  const fromS = floorTo(timeS, LENGTHS_S[period]);
  return { fromS, toS: fromS + LENGTHS_S[period] };
}

export function periodsOverlapping(period: Period, { fromS, toS }: Span): Span[] {
  const spans: Span[] = [];
  for (let span = periodAt(period, fromS); span.fromS < toS; span = periodAt(period, span.toS)) spans.push(span);
  return spans;
}
