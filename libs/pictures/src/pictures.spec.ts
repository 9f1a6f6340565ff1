import { type Grid, overNodes } from '@ionogrid/gnss';
import { Resvg } from '@resvg/resvg-js';
import { drawAxes } from './axes';
import { coastlinePath } from './coastline';
import { frameWithin } from './frame';
import { colourScaleFor, drawMap, drawSheet, type MapPicture } from './index';
import { LabelSpace } from './label-space';
import { drawStations } from './stations';
import { Surface } from './surface';

function gridOf(southDeg: number, northDeg: number, westDeg: number, eastDeg: number, stepDeg = 1): Grid {
  const [rows, columns] = [northDeg - southDeg, eastDeg - westDeg].map((span) => Math.round(span / stepDeg) + 1);
  return { southDeg, westDeg, latStepDeg: stepDeg, lonStepDeg: stepDeg, rows, columns };
}

function mapOf(grid: Grid, valueAt: (latDeg: number, lonDeg: number) => number): MapPicture {
  return { utcS: 1_043_557_200, grid, vtecTecu: overNodes(grid, valueAt), stations: [] };
}

const sizeOf = (png: Buffer) => ({ width: png.readUInt32BE(16), height: png.readUInt32BE(20) });

/** The colour at shares of the picture's width and height. */
function colourAt(png: Buffer, across: number, down: number): number[] {
  const { width, height } = sizeOf(png);
  const size = `width="${width}" height="${height}"`;
  const image = `<image ${size} href="data:image/png;base64,${png.toString('base64')}"/>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${size}>${image}</svg>`;
  const at = 4 * (Math.round(down * height) * width + Math.round(across * width));
  return [...new Resvg(svg, { font: { loadSystemFonts: false } }).render().pixels.subarray(at, at + 3)];
}

const difference = (a: number[], b: number[]) => Math.max(...a.map((value, index) => Math.abs(value - b[index])));
const wordsOf = (svg: string) => [...svg.matchAll(/>([^<]+)<\/text>/g)].map((match) => match[1]);

const OPEN_SEA = gridOf(-50, -42, -140, -128);
const FIJI = gridOf(-22, -13, 174, 186);
const STYLE = { scale: { minTecu: 10, maxTecu: 50 }, caption: 'paper profile' };
/** The start, middle and end of viridis, as matplotlib gives them. */
const [LOW, MIDDLE, HIGH] = [
  [68, 1, 84],
  [33, 145, 140],
  [253, 231, 37],
];

test.each([
  [3.2, 43.1, 0, 45],
  [12, 187, 0, 200],
  [-1.5, 6.2, -2, 7],
  [7, 7, 7, 8],
  [Infinity, -Infinity, 0, 1],
])('the scale for %d to %d runs from %d to %d', (low, high, minTecu, maxTecu) => {
  expect(colourScaleFor(low, high)).toEqual({ minTecu, maxTecu });
});

test('north is up, east is right, values beyond the scale take its ends, and NaN is blank', () => {
  const quarters = (latDeg: number, lonDeg: number) => (latDeg > -46 ? [0, 30] : [90, NaN])[lonDeg > -134 ? 1 : 0];
  const png = drawMap(mapOf(OPEN_SEA, quarters), STYLE);
  expect(difference(colourAt(png, 0.15, 0.2), LOW)).toBeLessThan(5);
  expect(difference(colourAt(png, 0.75, 0.2), MIDDLE)).toBeLessThan(5);
  expect(difference(colourAt(png, 0.15, 0.9), HIGH)).toBeLessThan(5);
  expect(colourAt(png, 0.75, 0.9)).toEqual([255, 255, 255]);
});

test("a map fades to grey only where sigma is large against both the value and the map's best", () => {
  const colours = (vtecTecu: number, westTecu: number, eastTecu: number) => {
    const sigmaTecu = overNodes(OPEN_SEA, (_, lonDeg) => (lonDeg > -134 ? eastTecu : westTecu));
    const png = drawMap({ ...mapOf(OPEN_SEA, () => vtecTecu), sigmaTecu }, STYLE);
    return [colourAt(png, 0.15, 0.3), colourAt(png, 0.75, 0.3)];
  };
  const [measured, guessed] = colours(30, 1, 15);
  expect(difference(measured, MIDDLE)).toBeLessThan(5);
  expect(Math.max(...guessed) - Math.min(...guessed)).toBeLessThan(25);
  expect(difference(colours(30, 0.3, 2.5)[1], MIDDLE)).toBeLessThan(5);
  expect(difference(colours(3, 1, 1.3)[1], LOW)).toBeLessThan(5);
});

test('a contour lies where the field has its value', () => {
  const { vtecTecu } = mapOf(OPEN_SEA, (latDeg) => latDeg + 60);
  const frame = frameWithin(OPEN_SEA, 2000, 800);
  const [ring] = new Surface(frame, vtecTecu).ringsAt(12);
  // 12 TECU is at 48°S, three quarters of the way down.
  expect(Math.max(...ring.map(([, y]) => y))).toBeCloseTo(600, 3);
});

test('axes name the hemispheres across 180° and the equator', () => {
  expect(wordsOf(drawAxes(frameWithin(gridOf(-10, 10, 170, 190), 200, 200)))).toEqual(
    '10°S 0° 10°N 170°E 180° 170°W'.split(' '),
  );
});

test('coasts appear on both sides of 180°, and not in open sea', () => {
  const frame = frameWithin(FIJI, 800, 600);
  const numbers = coastlinePath(frame).split(/[M ]/).slice(1).map(Number);
  const hasCoastNear = (latDeg: number, lonDeg: number) => {
    const [x, y] = frame.pixelOf({ latDeg, lonDeg });
    return numbers.some((value, index) => index % 2 === 0 && Math.hypot(value - x, numbers[index + 1] - y) < 8);
  };
  const [suva, nukualofa] = [hasCoastNear(-18.14, 178.44), hasCoastNear(-21.14, -175.2)];
  expect([suva, nukualofa, hasCoastNear(-21, 176)]).toEqual([true, true, false]);
});

test('a crowd of stations keeps its marks and loses its names, while one apart keeps both', () => {
  const frame = frameWithin(FIJI, 800, 600);
  const crowd = Array.from({ length: 200 }, (_, index) => ({ id: 'MANY', latDeg: -18, lonDeg: 177 + index / 100 }));
  const others = [
    { id: 'TONG', latDeg: -21.1, lonDeg: -175.2 },
    { id: 'AWAY', latDeg: 36, lonDeg: 127 },
  ];
  const svg = drawStations(frame, [...crowd, ...others], new LabelSpace(frame));
  expect(svg.match(/<circle/g)).toHaveLength(201);
  expect(wordsOf(svg)).toEqual(['TONG']);
});

test('markup in a caption or an id is drawn as text', () => {
  const map = { ...mapOf(OPEN_SEA, () => 30), stations: [{ id: '<&"\0', latDeg: -44, lonDeg: -138 }] };
  const png = drawMap(map, { ...STYLE, caption: '</text><rect width="9999" height="9999"/><text>' });
  expect(colourAt(png, 0.01, 0.01)).toEqual([255, 255, 255]);
});

test.each([
  ['tiny', gridOf(-45, -44.9, -135, -134.9, 0.1)],
  ['tall', gridOf(-70, 10, -121, -120)],
  ['polar', gridOf(85, 90, -180, 180, 5)],
  ['single-row', gridOf(-45, -45, -140, -130)],
])('a %s region is filled, at a legible size', (_, grid) => {
  const png = drawMap(
    mapOf(grid, () => 30),
    STYLE,
  );
  expect(difference(colourAt(png, 0.3, 0.6), MIDDLE)).toBeLessThan(5);
  expect(Math.min(...Object.values(sizeOf(png)))).toBeGreaterThan(300);
});

test('a sheet holds up to six maps in reading order', () => {
  const maps = [10, 30, 50, 50, 10, 30].map((tecu) => mapOf(OPEN_SEA, () => tecu));
  const png = drawSheet(maps, STYLE);
  [LOW, MIDDLE, HIGH, HIGH, LOW, MIDDLE].forEach((colour, index) => {
    expect(difference(colourAt(png, 0.18 + 0.3 * (index % 3), index < 3 ? 0.3 : 0.75), colour)).toBeLessThan(5);
  });
  expect(() => drawSheet([...maps, maps[0]], STYLE)).toThrow('1 to 6 maps');
});
