import { type Ecef, isOnGround, type Satellite, satelliteOf, shortNameOf, SYSTEMS } from '@ionogrid/gnss';
import { basename } from 'node:path';
import { clauseOf, Damage, Refusal } from '../errors';
import type { FileLog } from '../file-log';
import { leapSecondsOf, secondsOfDate, TO_GPS_TIME, type ToGpsTime } from '../text/dates';
import type { Line } from '../text/line';
import { type HeaderLabel, knownLabel } from './header-labels';
import { type Layout, layoutOf } from './layout';
import { ObservationTypes } from './observation-types';
import { type Site, VIRTUAL_WORDS } from './site';
import { longNameOf, stationOfFileName, stationOfText } from './station-id';

/** A file of one system that names no time system is on that system's. */
const OWN_TIME_SYSTEMS: Record<string, string | undefined> = { R: 'GLO', C: 'BDT' };

/** The comment by which a file is known that `ionogrid correct` wrote. */
export const CORRECTED_MARK = 'IONOSPHERIC DELAY REMOVED BY ionogrid';

/** The header as it stands: events in mid-file change it. */
export class ObservationHeader {
  version = 0;
  isHatanaka = false;
  /** The letter that a satellite's blank one stands for. */
  defaultSystem = 'G';
  lastEpochGpsS?: number;
  types = new ObservationTypes();
  /** In the order of SYSTEMS. */
  layouts: (Layout | undefined)[] = [];
  site: Site = { station: '', marker: '', receiver: '', channels: new Map() };
  private timeSystem: ToGpsTime = (seconds) => seconds;
  private firstMarker?: string;
  private changes: Partial<Site> = {};
  private channels = new Map<Satellite, number>();

  constructor(private readonly log: FileLog) {}

  take(line: Line): HeaderLabel | undefined {
    if (line.isBlank()) return undefined;
    const label = knownLabel(line.label());
    const place = `Line ${this.log.lineNumber}`;
    if (!label) this.log.warn(`${place}: passed over a header record with the unknown label "${line.label()}".`);
    else if (!line.label().startsWith(label))
      this.log.warn(`${place}: took the label "${line.label()}" for "${label}".`);
    try {
      if (label) this.takeRecord(line, label);
    } catch (error) {
      this.log.warn(`${place}: passed over ${label}, where ${clauseOf(error)}.`);
    }
    return label;
  }

  toGpsS(seconds: number): number {
    return this.timeSystem(seconds, this.log.report.leapSeconds);
  }

  /** Puts the records taken so far into force. */
  apply(): void {
    const { types, version, log } = this;
    if (!types.lists.size) throw new Refusal('Its header lists no observation types. Download or convert it again.');
    for (const { declaredCount, types: listed } of types.lists.values()) {
      if (declaredCount === listed.length) continue;
      log.warn(`The header declares ${declaredCount} observation types but lists ${listed.length}. The list was used.`);
    }
    this.layouts = SYSTEMS.map((system) => layoutOf(system, types, version));

    const site = { ...this.site, ...this.changes, channels: new Map(this.channels) };
    site.station = log.options.station ? shortNameOf(log.options.station) : this.stationOf(site.marker);
    // The file's name identifies only its first marker. A later marker in the file is another station.
    const isFirst = site.marker === (this.firstMarker ?? site.marker);
    site.longName = longNameOf(site.station, isFirst ? log.report.file : '', site.marker);
    const isLongName = (name?: string): boolean => !!name?.startsWith(site.station) && name !== site.station;
    site.longName = [log.options.station, site.longName, log.options.expectedStation].find(isLongName);
    if (site.station !== this.site.station) site.positionM = this.changes.positionM;
    [this.site, this.changes] = [site, {}];
  }

  private stationOf(marker: string): string {
    const { file } = this.log.report;
    const markerId = stationOfText(marker);
    if (markerId) this.log.report.marker = this.firstMarker ??= marker;
    const isLater = markerId && markerId !== stationOfText(this.firstMarker ?? '');
    const id = isLater ? markerId : (stationOfFileName(file) ?? markerId);
    if (id) return id;
    if (this.log.options.expectedStation) return shortNameOf(this.log.options.expectedStation);
    const guess = stationOfText(basename(file).split('.')[0]) ?? '____';
    this.log.warn(
      `It has no MARKER NAME, so its station is called ${guess}, after the file. ` +
        'For another id, add a marker name, or give the file a standard name such as abcd0010.24o.',
    );
    return guess;
  }

  private takeRecord(line: Line, label: HeaderLabel): void {
    switch (label) {
      case 'CRINEX VERS   / TYPE':
        this.isHatanaka = true;
        break;
      case 'RINEX VERSION / TYPE':
        this.version = parseFloat(line.text(0, 20));
        this.defaultSystem = /^[REC]$/.exec(line.text(40, 1))?.[0] ?? 'G';
        this.types = new ObservationTypes();
        this.setTimeSystem('');
        break;
      case 'COMMENT':
        if (!line.text(0, 60).toUpperCase().startsWith(CORRECTED_MARK.toUpperCase())) break;
        throw new Refusal(
          `Line ${this.log.lineNumber}: it is a corrected file, from which \`ionogrid correct\` has removed the ionosphere. Give the original instead.`,
        );
      case 'MARKER NAME':
        this.changes.marker = line.text(0, 60);
        break;
      case 'MARKER TYPE':
        if (/^NON.PHYSICAL/i.test(line.text(0, 20))) this.log.warn(VIRTUAL_WORDS);
        break;
      case 'REC # / TYPE / VERS':
        this.changes.receiver = `${line.text(20, 20)} ${line.text(0, 20)}`.trim();
        break;
      case 'APPROX POSITION XYZ':
        this.changes.positionM = groundPositionM(line.text(0, 60));
        break;
      case '# / TYPES OF OBSERV':
      case 'SYS / # / OBS TYPES':
        this.types.takeTypes(line, this.version);
        break;
      case 'OBS SCALE FACTOR':
      case 'SYS / SCALE FACTOR':
        this.types.takeScale(line, this.version);
        break;
      case 'SYS / DCBS APPLIED':
        if (line.isBlank(1, 59)) break;
        this.log.warn(
          `Code biases were already applied to system ${line.text(0, 1)}, so its estimated ones will differ.`,
        );
        break;
      case 'GLONASS SLOT / FRQ #':
        for (const [, slot, channel] of line.text(3, 57).matchAll(/R([ \d]\d) *(-?\d+)/g)) {
          this.channels.set(satelliteOf('R', Number(slot)), Number(channel));
        }
        break;
      case 'LEAP SECONDS':
        this.log.report.leapSeconds = leapSecondsOf(line);
        break;
      case 'TIME OF FIRST OBS':
        this.setTimeSystem(/[A-Z]{3}/.exec(line.text(43, 17))?.[0] ?? '');
        break;
      case 'TIME OF LAST OBS':
        this.lastEpochGpsS = this.toGpsS(secondsOfDate(line.words(0, 48).map(Number)));
    }
  }

  private setTimeSystem(name: string): void {
    const toGpsS = TO_GPS_TIME.get(name || (OWN_TIME_SYSTEMS[this.defaultSystem] ?? 'GPS'));
    if (!toGpsS) throw new Damage(`the time system "${name}" is unknown`);
    this.timeSystem = toGpsS;
  }
}

function groundPositionM(text: string): Ecef | undefined {
  const [x, y, z] = text.match(/-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/gi)?.map(Number) ?? [];
  return isOnGround([x, y, z]) ? [x, y, z] : undefined;
}
