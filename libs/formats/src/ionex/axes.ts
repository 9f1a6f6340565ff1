import { UserError } from '@ionogrid/common';
import { eastDegOf, type Grid, type IonexLayout, northDegOf } from '@ionogrid/gnss';
import type { Axis } from './ionex-header';

const ANGLE_WIDTH = 6;

/** F6.1, with more decimals only for a grid that needs them: an explicit point overrides a Fortran format. */
function exactAngle(deg: number): string | undefined {
  const forms = [1, 2, 3, 4].map((decimals) => (Number(deg.toFixed(8)) + 0).toFixed(decimals));
  return forms.find((form) => form.length <= ANGLE_WIDTH && Math.abs(Number(form) - deg) < 1e-7)?.padStart(ANGLE_WIDTH);
}

export function angle(deg: number): string {
  const form = exactAngle(deg);
  if (form) return form;
  throw new UserError(`IONEX has no room for the angle ${deg}°. Use a region and a step in multiples of 0.05°.`);
}

/** A file's axes, and for each of its columns the grid's, or −1 where the grid has none. */
export interface Axes {
  latitudes: Axis;
  longitudes: Axis;
  columns: number[];
}

function columnsOf({ columns }: Grid): number[] {
  return Array.from({ length: columns }, (_, column) => column);
}

/** RTKLIB takes an axis that ends above zero only if it ascends, and one that ends below zero only if it descends. */
function rtklibAxes(grid: Grid): Axes {
  const [northDeg, eastDeg] = [northDegOf(grid), eastDegOf(grid)];
  // −122.25 is too wide for its field, but 237.75 is not.
  const turnDeg = eastDeg < 1e-7 || (grid.westDeg < 0 && !exactAngle(grid.westDeg)) ? 360 : 0;
  return {
    latitudes:
      northDeg < 1e-7 ? [northDeg, grid.southDeg, -grid.latStepDeg] : [grid.southDeg, northDeg, grid.latStepDeg],
    longitudes: [grid.westDeg + turnDeg, eastDeg + turnDeg, grid.lonStepDeg],
    columns: columnsOf(grid),
  };
}

/** North to south, within −180° to 180°. So a region across 180° goes round the Earth, with no values outside it. */
function igsAxes(grid: Grid): Axes {
  const { lonStepDeg: stepDeg } = grid;
  const latitudes: Axis = [northDegOf(grid), grid.southDeg, -grid.latStepDeg];
  const westDeg = grid.westDeg - 360 * Math.floor((grid.westDeg + 180 + 1e-7) / 360);
  const eastDeg = westDeg + (grid.columns - 1) * stepDeg;
  if (eastDeg < 180 + 1e-7) return { latitudes, longitudes: [westDeg, eastDeg, stepDeg], columns: columnsOf(grid) };
  const round = Math.round(360 / stepDeg);
  if (Math.abs(round * stepDeg - 360) > 1e-7)
    throw new UserError(
      `The IGS layout cannot hold a region across 180° in steps of ${stepDeg}°. Use a step that divides 360°.`,
    );
  const before = Math.floor((westDeg + 180) / stepDeg + 1e-7);
  const firstDeg = westDeg - before * stepDeg;
  const count = Math.floor((180 - firstDeg) / stepDeg + 1e-7) + 1;
  const columns = Array.from({ length: count }, (_, at) => (at - before + round) % round).map((column) =>
    column < grid.columns ? column : -1,
  );
  return { latitudes, longitudes: [firstDeg, firstDeg + (count - 1) * stepDeg, stepDeg], columns };
}

export function axesOf(grid: Grid, layout: IonexLayout): Axes {
  return (layout === 'igs' ? igsAxes : rtklibAxes)(grid);
}

/** An axis in the header. The Python readers of `igs` split that line on blanks, so there `-108.0` is written ` -108.`. */
export function axisText(axis: Axis, layout: IonexLayout): string {
  const fields = axis.map(angle);
  return fields
    .map((field, at) => (layout === 'igs' && at && /^\S{4}\.0$/.test(field) ? ` ${field.slice(0, -1)}` : field))
    .join('');
}

/** The readers that would not find an axis's nodes, with the arithmetic that each does in doubles. */
function readersFailingOn(axis: Axis): string[] {
  const [first, last, step] = axis.map((deg) => Number(angle(deg)));
  const nodes = Math.round((last - first) / step) + 1;
  const arangeLength = (stop: number): number => Math.ceil((stop - first) / step);
  let added = 0;
  for (let deg = Math.min(first, last); deg <= Math.max(first, last); deg += Math.abs(step)) added++;
  const isJoined = axisText(axis, 'igs').trim().split(/ +/).length < 3;
  const fails = {
    Orekit: added !== nodes || Math.trunc(Math.abs((first - last) / step)) + 1 !== nodes,
    MintPy: isJoined || Math.trunc((last - first) / step + 1) !== nodes || arangeLength(first + nodes * step) !== nodes,
    RMextract: isJoined || arangeLength(last + step) !== nodes,
    spinifex: isJoined,
  };
  return Object.entries(fails).flatMap(([reader, isFailing]) => (isFailing ? reader : []));
}

/** Says which of the readers that a layout is for cannot read a grid in it. */
export function layoutWarning(grid: Grid, layout?: IonexLayout): string | undefined {
  if (layout !== 'igs') return undefined;
  const { latitudes, longitudes } = igsAxes(grid);
  const readers = [...new Set([latitudes, longitudes].flatMap(readersFailingOn))];
  return readers.length
    ? `${readers.join(', ')} will misread this grid's axes in IONEX. Use edges in whole degrees and a step of 0.5° or a multiple of it, or take NetCDF.`
    : undefined;
}
