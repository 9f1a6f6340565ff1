import { calendarToSeconds, isSystem, satelliteOf, wrapLongitude, type Grid } from '@ionogrid/gnss';
import { Damage, Refusal } from '../errors';
import { LIMITS } from '../limits';
import type { Line } from '../text/line';
import type { Ionex } from './ionex';

export const NO_VALUE = 9999;
export const VALUE_WIDTH = 5;
export const VALUES_PER_LINE = 16;
export const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');

/** In the file's own direction. */
export type Axis = [firstDeg: number, lastDeg: number, stepDeg: number];

export function axisAt(line: Line, column: number): Axis {
  return [line.number(column, 6), line.number(column + 6, 6), line.number(column + 12, 6)];
}

function nodesAlong([firstDeg, lastDeg, stepDeg]: Axis): number {
  const steps = (lastDeg - firstDeg) / stepDeg;
  if (steps > 0.5 && Math.abs(steps - Math.round(steps)) < 1e-6) return Math.round(steps) + 1;
  throw new Damage('the header gives no valid grid of latitudes and longitudes');
}

/** The format leaves the date's form open. This reads the usual one, `12-JAN-20 20:15`. */
function creationUtcS(text: string): number | undefined {
  const [, day, name, year, hour, minute] = /^(\d\d?)-(\w{3})-(\d{4}|\d\d) +(\d\d):(\d\d)/.exec(text) ?? [];
  const month = MONTHS.indexOf(name?.toUpperCase()) + 1;
  if (!month) return undefined;
  const century = year.length === 4 ? 0 : Number(year) < 80 ? 2000 : 1900;
  return calendarToSeconds(century + Number(year), month, Number(day), Number(hour), Number(minute));
}

export class IonexHeader {
  readonly fields: Omit<Ionex, 'grid' | 'maps'> = {
    program: '',
    agency: '',
    system: '',
    descriptions: [],
    comments: [],
    mappingFunction: 'NONE',
    elevationCutoffDeg: 0,
    observables: '',
    shellHeightKm: NaN,
    satelliteBiases: [],
    stationBiases: [],
  };
  mapCount = NaN;
  exponent = -1;
  latitudes: Axis = [NaN, NaN, NaN];
  longitudes: Axis = [NaN, NaN, NaN];

  take(line: Line): void {
    const { fields } = this;
    // Some writers join a label's words with an underscore.
    switch (line.label().replaceAll('_', ' ')) {
      case 'IONEX VERSION / TYPE':
        fields.system = line.text(40, 3);
        break;
      case 'PGM / RUN BY / DATE':
        fields.program = line.text(0, 20);
        fields.agency = line.text(20, 20);
        fields.createdUtcS = creationUtcS(line.text(40, 20));
        break;
      case 'DESCRIPTION':
        fields.descriptions.push(line.text(0, 60));
        break;
      case 'COMMENT':
        fields.comments.push(line.text(0, 60));
        break;
      case '# OF MAPS IN FILE':
        this.mapCount = line.number(0, 60);
        break;
      case 'MAPPING FUNCTION':
        fields.mappingFunction = (['COSZ', 'QFAC'] as const).find((name) => name === line.text(0, 60)) ?? 'NONE';
        break;
      case 'ELEVATION CUTOFF':
        fields.elevationCutoffDeg = line.number(0, 60) || 0;
        break;
      case 'OBSERVABLES USED':
        fields.observables = line.text(0, 60);
        break;
      case '# OF STATIONS':
        fields.stationCount = line.number(0, 60) || undefined;
        break;
      case '# OF SATELLITES':
        fields.satelliteCount = line.number(0, 60) || undefined;
        break;
      case 'HGT1 / HGT2 / DHGT':
        fields.shellHeightKm = line.number(2, 6);
        if (line.number(8, 6) > fields.shellHeightKm && line.number(14, 6)) {
          throw new Refusal('It holds maps at several heights. Supply two-dimensional maps, on a single shell.');
        }
        break;
      case 'LAT1 / LAT2 / DLAT':
        this.latitudes = axisAt(line, 2);
        break;
      case 'LON1 / LON2 / DLON':
        this.longitudes = axisAt(line, 2);
        break;
      case 'EXPONENT':
        this.exponent = line.number(0, 60);
        break;
      case 'PRN / BIAS / RMS':
        this.takeBias(line, 'satellite');
        break;
      case 'STATION / BIAS / RMS':
        this.takeBias(line, 'station');
    }
  }

  grid(): Grid {
    const { latitudes, longitudes } = this;
    const [rows, columns] = [nodesAlong(latitudes), nodesAlong(longitudes)];
    if (rows * columns > LIMITS.gridNodes) {
      throw new Refusal(
        `Its grid has ${rows * columns} nodes, and the limit is ${LIMITS.gridNodes}. Use a coarser map.`,
      );
    }
    this.requireRoomFor(this.mapCount * rows * columns);
    const westDeg = Math.min(longitudes[0], longitudes[1]);
    return {
      southDeg: Math.min(latitudes[0], latitudes[1]),
      westDeg: wrapLongitude(westDeg),
      latStepDeg: Math.abs(latitudes[2]),
      lonStepDeg: Math.abs(longitudes[2]),
      rows,
      columns,
    };
  }

  requireRoomFor(valueCount: number): void {
    if (!(valueCount > LIMITS.mapValues)) return;
    throw new Refusal(`Its maps have more than the limit of ${LIMITS.mapValues} values. Use fewer or coarser maps.`);
  }

  private takeBias(line: Line, of: 'satellite' | 'station'): void {
    const system = line.text(3, 1) || 'G';
    if (!isSystem(system)) return;
    // Centres differ by a column or two in where these numbers stand.
    const numbers = of === 'satellite' ? line.text(6, 54) : line.text(20, 40);
    const [biasNs, rmsNs = 0] = numbers.match(/-?\d*\.\d+/g)?.map(Number) ?? [];
    if (biasNs === undefined) throw new Damage(`a ${of}'s bias is missing`);
    if (of === 'station')
      this.fields.stationBiases.push({ station: line.text(6, 4).toUpperCase(), system, biasNs, rmsNs });
    else this.fields.satelliteBiases.push({ satellite: satelliteOf(system, line.number(4, 2)), biasNs, rmsNs });
  }
}
