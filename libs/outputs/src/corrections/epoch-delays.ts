import type { WholeEpoch, WholeRow } from '@ionogrid/formats';
import {
  floorTo,
  gpsToUtc,
  Horizon,
  isSystem,
  MINUTE_S,
  positionOnPathM,
  SLOT_S,
  systemOf,
  SYSTEMS,
} from '@ionogrid/gnss';
import {
  groundRay,
  type Range,
  rangeAlong,
  RECEIVER_HEIGHTS_M,
  ReceiverTrack,
  type SlantRay,
} from '@ionogrid/ionosphere';
import type { SlantAnswer, SlantReader, Uncovered } from '@ionogrid/store';
import type { Omission } from './omissions';
import type { Skies, Sky } from './skies';

/** The slant TEC of one row, with its GLONASS channel if that is known; or why it has none. */
export type RowDelay = { answer: SlantAnswer; channel?: number } | Omission;

function firstCodeM({ observables, values }: WholeRow): number | undefined {
  const code = observables.find(({ isPhase, field }) => !isPhase && values[field]);
  return code && values[code.field] / code.scale;
}

function rangesOf(rows: WholeRow[], sky: Sky, sinceSlotS: number): Range[][] {
  const bySystem = SYSTEMS.map((): Range[] => []);
  for (const row of rows) {
    const [path, codeM] = [sky.get(row.satellite), firstCodeM(row)];
    const range = path && codeM && rangeAlong(path, codeM, sinceSlotS);
    if (range) bySystem[SYSTEMS.indexOf(systemOf(row.satellite))].push(range);
  }
  return bySystem;
}

/** Follows one receiver through its file, and finds the slant TEC along each of its rays. */
export class EpochDelays {
  readonly track = new ReceiverTrack();

  constructor(
    private readonly reader: Pick<SlantReader, 'answers' | 'leastLeadS'>,
    private readonly skies: Pick<Skies, 'of'>,
  ) {}

  /** In the order of the rows. */
  async of({ gpsS, rows, site }: WholeEpoch): Promise<RowDelay[]> {
    const [slotGpsS, utcS] = [floorTo(gpsS, SLOT_S), gpsToUtc(gpsS)];
    const sky = await this.skies.of(slotGpsS);
    const positionM = this.track.positionM(gpsS, rangesOf(rows, sky, gpsS - slotGpsS), site.positionM);
    const horizon = positionM && new Horizon(positionM);
    const rays = rows.map(({ satellite }): SlantRay | Omission => {
      if (!isSystem(satellite[0])) return 'other system';
      const path = sky.get(satellite);
      const satelliteM = path && positionOnPathM(path, gpsS - slotGpsS);
      if (!satelliteM || Number.isNaN(satelliteM[0])) return 'no orbit';
      if (!horizon) return 'no position';
      const [{ latDeg, lonDeg, heightM }, { azimuthRad, elevationRad }] = [horizon.site, horizon.lookAt(satelliteM)];
      if (heightM < RECEIVER_HEIGHTS_M.least || heightM > RECEIVER_HEIGHTS_M.most) return 'other height';
      return elevationRad < 0
        ? 'below horizon'
        : groundRay({ utcS, latDeg, lonDeg, azimuthRad, elevationRad }, heightM);
    });
    const answers = (
      await this.answers(
        rays.filter((ray) => typeof ray !== 'string'),
        gpsS,
      )
    ).values();
    return rays.map((ray, at) => {
      const answer = typeof ray === 'string' ? ray : (answers.next().value as SlantAnswer | Omission);
      const { satellite } = rows[at];
      return typeof answer === 'string'
        ? answer
        : { answer, channel: site.channels.get(satellite) ?? sky.get(satellite)?.channel };
    });
  }

  /** A day's first epoch is at midnight of GPS time, some seconds before the day's first map. It gets that map's delays. */
  private async answers(rays: SlantRay[], gpsS: number): Promise<(SlantAnswer | Uncovered)[]> {
    const answers = await this.reader.answers(rays);
    const isEarly =
      answers[0] === 'no map' && this.reader.leastLeadS === undefined && floorTo(gpsS, MINUTE_S) > rays[0].utcS;
    return isEarly ? this.reader.answers(rays.map((ray) => ({ ...ray, utcS: floorTo(gpsS, MINUTE_S) }))) : answers;
  }
}
