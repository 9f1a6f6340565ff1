import { counted } from '@ionogrid/common';
import { utcToGps, type Grid } from '@ionogrid/gnss';
import { ionexBiases } from '../biases/ionex-biases';
import { clauseOf, Damage } from '../errors';
import { type FileLog } from '../file-log';
import type { Parser } from '../parser';
import { secondsOfDate } from '../text/dates';
import type { Line } from '../text/line';
import type { IonexMap } from './ionex';
import { axisAt, IonexHeader, NO_VALUE, VALUE_WIDTH, VALUES_PER_LINE } from './ionex-header';

/** A map that is being read, with its values in the file's order. */
interface OpenMap {
  layer: string;
  utcS?: number;
  values: number[];
  dueInRow: number;
}

const LETTER_A = 0x41;
const MAP_START = /^START OF (TEC|RMS|HEIGHT) MAP/;

export class IonexParser implements Parser {
  private readonly header = new IonexHeader();
  private readonly maps = new Map<number, IonexMap>();
  private readonly rmsMaps = new Map<number, Float64Array>();
  /** Known once the header has ended. */
  private grid?: Grid;
  private open?: OpenMap;
  private skipping = false;

  constructor(private readonly log: FileLog) {
    log.unit = 'map';
  }

  take(line: Line): void {
    if (!this.grid) this.log.countHeaderLine(false);
    if (!this.grid && line.label() === 'END OF HEADER') {
      this.grid = this.header.grid();
      return;
    }
    try {
      if (this.grid) this.takeData(line, this.grid);
      else this.header.take(line);
    } catch (error) {
      this.log.fault(clauseOf(error));
      this.open = undefined;
      this.skipping = Boolean(this.grid);
    }
  }

  end(): void {
    const { log, grid, header } = this;
    if (!grid) return log.isDamaged ? undefined : log.fault('the file ends inside its header');
    if (this.open) log.fault(`the file ends inside ${this.open.layer === 'RMS' ? 'an RMS' : 'a'} map`);
    else if (!log.isDamaged && log.kept < header.mapCount) {
      log.fault(`the file ends after ${log.kept} of the ${counted(header.mapCount, 'map')} that its header promises`);
    } else if (!log.isDamaged && this.rmsMaps.size && this.rmsMaps.size < this.maps.size) {
      log.fault(`the file ends after ${this.rmsMaps.size} of its ${this.maps.size} RMS maps`);
    }
    if (log.kept > header.mapCount) log.warn(`The header promises ${header.mapCount} maps, but there are ${log.kept}.`);
    log.report.epochs = log.kept;

    const maps = [...this.maps.values()].sort((a, b) => a.utcS - b.utcS);
    for (const map of maps) if (this.rmsMaps.has(map.utcS)) map.rmsTecu = this.rmsMaps.get(map.utcS);
    if (!maps.length) return;
    const ionex = { ...header.fields, grid, maps };
    const biases = ionexBiases(ionex);
    log.contents.push({ type: 'ionex', ionex });
    if (biases.length) log.contents.push({ type: 'biases', biases });
  }

  private takeData(line: Line, grid: Grid): void {
    const { open } = this;
    // Values fill all 80 columns, so only a letter shows that there is a label.
    if (open?.dueInRow && line.at(60) < LETTER_A) return this.takeValues(line, open);
    const label = line.label();
    const layer = MAP_START.exec(label)?.[1];
    if (layer) {
      if (open) this.log.fault('a map starts before the last one has ended');
      this.open = { layer, values: [], dueInRow: 0 };
      this.skipping = false;
    } else if (label === 'EXPONENT') this.header.take(line);
    else if (this.skipping) this.log.skipLine();
    else if (label === 'COMMENT' || label === 'END OF FILE' || line.isBlank()) return;
    else if (!open) {
      if (label === 'EPOCH OF CURRENT MAP') throw new Damage('the first line of a map is missing');
    } else if (open.dueInRow) throw new Damage('a row of the map is short');
    else if (label === 'EPOCH OF CURRENT MAP') open.utcS = secondsOfDate(line.words(0, 60).map(Number));
    else if (label === 'LAT/LON1/LON2/DLON/H') this.startRow(line, open, grid);
    else if (label.startsWith('END OF')) this.close(open, grid);
    else throw new Damage(`"${line.text(0, 20)}" does not belong in a map`);
  }

  private startRow(line: Line, open: OpenMap, { columns }: Grid): void {
    const { latitudes, longitudes } = this.header;
    const row = Math.round((line.number(2, 6) - latitudes[0]) / latitudes[2]);
    const fits = row * columns === open.values.length && axisAt(line, 8).every((deg, at) => deg === longitudes[at]);
    if (!fits) throw new Damage("a row does not fit the header's grid");
    open.dueInRow = columns;
  }

  private takeValues(line: Line, open: OpenMap): void {
    line.requireNoNul();
    const { exponent } = this.header;
    const scale = 10 ** Math.abs(exponent);
    const count = Math.min(open.dueInRow, VALUES_PER_LINE);
    for (let field = 0; field < count; field++) {
      const value = line.number(field * VALUE_WIDTH, VALUE_WIDTH);
      if (Number.isNaN(value)) throw new Damage('a row of the map is short');
      open.values.push(value === NO_VALUE ? NaN : exponent < 0 ? value / scale : value * scale);
    }
    open.dueInRow -= count;
  }

  private close({ layer, utcS, values }: OpenMap, { rows, columns }: Grid): void {
    if (utcS === undefined || values.length !== rows * columns) throw new Damage('a map lacks its epoch or some rows');
    this.header.requireRoomFor((this.maps.size + this.rmsMaps.size + 1) * values.length);
    const [southward, westward] = [this.header.latitudes[2] < 0, this.header.longitudes[2] < 0];
    const inGridOrder = new Float64Array(values.length);
    for (let row = 0; row < rows; row++) {
      const along = values.slice(row * columns, (row + 1) * columns);
      inGridOrder.set(westward ? along.reverse() : along, (southward ? rows - 1 - row : row) * columns);
    }
    if (layer === 'RMS') this.rmsMaps.set(utcS, inGridOrder);
    if (layer === 'TEC') {
      this.maps.set(utcS, { utcS, vtecTecu: inGridOrder });
      this.log.keep(utcToGps(utcS));
    }
    this.open = undefined;
  }
}
