import { epochText, linesText, readFile, type ReadOptions } from '../index';

/** A file as the plain RINEX that it is given as, and its report. */
export async function readWhole(path: string, options?: ReadOptions) {
  const [texts, epochs] = [[] as Buffer[], [] as any[]];
  let [report, hasHeader] = [undefined as any, false];
  for await (const reading of readFile(path, { ...options, isWhole: true })) {
    if (reading.type === 'report') report = reading.report;
    if (reading.type !== 'whole') continue;
    const { piece } = reading;
    if (piece.kind === 'epoch') epochs.push(piece.epoch);
    const text = piece.kind === 'epoch' ? epochText(piece.epoch) : linesText(piece.lines);
    if (piece.kind === 'header' && !hasHeader) texts.unshift(text);
    else texts.push(text);
    hasHeader ||= piece.kind === 'header';
  }
  return { text: Buffer.concat(texts).toString('latin1'), epochs, report };
}

/** Every value of a RINEX 3 file by time, satellite and type, read by columns alone. */
export function valuesIn(text: string) {
  const [header, body] = text.split(/END OF HEADER.*\n/);
  const types: Record<string, string[]> = {};
  let open: string[] = [];
  for (const line of header.split('\n').filter((one) => one.includes('SYS / # / OBS TYPES'))) {
    if (line[0] !== ' ') open = types[line[0]] = [];
    open.push(...line.slice(6, 60).trim().split(/\s+/));
  }
  const values = new Map<string, { value: number; indicator: string }>();
  let time = '';
  for (const line of body.split('\n').filter((one) => !one.includes('COMMENT'))) {
    if (line[0] === '>') time = line.slice(2, 29).trim().split(/\s+/).map(Number).join(':');
    types[line[0]]?.forEach((type, field) => {
      const value = Number(line.slice(3 + 16 * field, 17 + 16 * field));
      if (value)
        values.set(`${time} ${line.slice(0, 3).replace(' ', '0')} ${type}`, {
          value,
          indicator: line[17 + 16 * field] ?? ' ',
        });
    });
  }
  return values;
}
