import { counted, printable } from '@ionogrid/common';
import type { FileReport } from '@ionogrid/formats';
import {
  type Ecef,
  ecefToGeodetic,
  gpsToUtc,
  isoTime,
  latitudeWords,
  longitudeWords,
  SYSTEM_NAMES,
} from '@ionogrid/gnss';

const VERDICTS: Record<FileReport['status'], string> = {
  read: 'usable',
  damaged: 'damaged, usable in part',
  unusable: 'not usable',
  stray: 'not GNSS data',
};

/** Times are shown on the file's own time scale, so that they match what the file says. */
function spanOf({
  kind,
  firstGpsS,
  lastGpsS,
}: FileReport): { first: string; last: string; timeScale: string } | undefined {
  if (firstGpsS === undefined || lastGpsS === undefined) return undefined;
  const isUtc = kind === 'ionex';
  const [first, last] = [firstGpsS, lastGpsS].map((gpsS) => isoTime(isUtc ? gpsToUtc(gpsS) : gpsS).slice(0, 19));
  return { first, last, timeScale: isUtc ? 'UTC' : 'GPS' };
}

export function jsonOf(report: FileReport): string {
  const { file, kind = null, format, status, station, receiver, positionM, epochs, records } = report;
  const { systems, signals, problems, warnings } = report;
  return JSON.stringify({
    ...{ file, kind, format, status, usable: status === 'read' || status === 'damaged' },
    ...{ station, receiver, positionM, epochs, records, ...spanOf(report), systems, signals, problems, warnings },
  });
}

function describePosition(positionM: Ecef): string {
  const { latDeg, lonDeg, heightM } = ecefToGeodetic(positionM);
  return `${latitudeWords(latDeg, 5)}, ${longitudeWords(lonDeg, 5)}, ${Math.round(heightM)} m`;
}

export function textOf(report: FileReport): string {
  const { file, kind, format, status, station, receiver, positionM, epochs, records, systems = [], signals } = report;
  const span = spanOf(report);
  const amounts = [
    epochs === undefined ? [] : counted(epochs, kind === 'ionex' ? 'map' : 'epoch'),
    records === undefined ? [] : counted(records, 'record'),
  ];
  const rows: [string, (string | undefined)[]][] = [
    ['Kind', [kind && `${kind} (${format})`]],
    ['Station', [station && (receiver ? `${station} (${receiver})` : station)]],
    ['Position', [positionM && describePosition(positionM)]],
    ['Span', [span && `${span.first} to ${span.last} ${span.timeScale}`]],
    ['Holds', [amounts.flat().join(', ')]],
    ['Systems', [systems.map((system) => SYSTEM_NAMES[system]).join(', ')]],
    ['Signals', systems.map((system) => signals?.[system] && `${SYSTEM_NAMES[system]} ${signals[system].join(', ')}`)],
    [status === 'stray' ? 'Note' : 'Problem', report.problems],
    ['Warning', report.warnings],
  ];
  const lines = rows.flatMap(([title, texts]) =>
    texts.filter(Boolean).map((text, index) => `  ${(index ? '' : title).padEnd(10)}${text}`),
  );
  return [`${file}: ${VERDICTS[status]}`, ...lines].map(printable).join('\n');
}
