import type { Grid } from '@ionogrid/gnss';

/* TIFF 6.0 with the keys of OGC GeoTIFF 1.1, and GDAL's two tags for metadata and no-data. */

const TYPES = { ascii: 2, short: 3, long: 4, double: 12 };
const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;
const NO_DATA = -9999;
const WGS84_EPSG = 4326;

export interface GeoTiffBand {
  name: string;
  units: string;
  meaning: string;
  /** At the grid's nodes, in rows from south to north. NaN and null are missing. */
  values: ArrayLike<number | null>;
}

type Field = [tag: number, values: string | Uint16Array | Uint32Array | Float64Array];

function escaped(text: string): string {
  // eslint-disable-next-line no-control-regex
  return text.replace(/[\x00-\x1f]/g, ' ').replace(/[^ -~]|[<>&"]/gu, (letter) => `&#${letter.codePointAt(0)};`);
}

function gdalMetadata(bands: GeoTiffBand[], metadata: Record<string, string>): string {
  // GDAL reads an item's text as XML once more.
  const item = (name: string, value: string, more = ''): string =>
    `<Item name="${name}"${more}>${escaped(escaped(value))}</Item>`;
  const items = [
    ...Object.entries(metadata).map(([name, value]) => item(name, value)),
    ...bands.flatMap(({ name, units, meaning }, sample) => [
      item('DESCRIPTION', name, ` sample="${sample}" role="description"`),
      item('UNITTYPE', units, ` sample="${sample}" role="unittype"`),
      item('long_name', meaning, ` sample="${sample}"`),
    ]),
  ];
  return `<GDALMetadata>${items.join('')}</GDALMetadata>`;
}

/** In the order of their tags. Each band is one strip, and the first follows the header. */
function fieldsOf(grid: Grid, bands: GeoTiffBand[], metadata: Record<string, string>): Field[] {
  const { rows, columns, latStepDeg, lonStepDeg } = grid;
  const bandBytes = 4 * rows * columns;
  const cornerDeg = [grid.westDeg - lonStepDeg / 2, grid.southDeg + (rows - 0.5) * latStepDeg];
  const extraSamples: Field[] = bands.length > 1 ? [[338, new Uint16Array(bands.length - 1)]] : [];
  return [
    [256, Uint32Array.of(columns)], // ImageWidth
    [257, Uint32Array.of(rows)], // ImageLength
    [258, Uint16Array.from(bands, () => 32)], // BitsPerSample
    [259, Uint16Array.of(1)], // Compression: none
    [262, Uint16Array.of(1)], // PhotometricInterpretation: black is zero
    [273, Uint32Array.from(bands, (_, band) => HEADER_BYTES + band * bandBytes)], // StripOffsets
    [277, Uint16Array.of(bands.length)], // SamplesPerPixel
    [278, Uint32Array.of(rows)], // RowsPerStrip
    [279, Uint32Array.from(bands, () => bandBytes)], // StripByteCounts
    [284, Uint16Array.of(2)], // PlanarConfiguration: band after band
    ...extraSamples,
    [339, Uint16Array.from(bands, () => 3)], // SampleFormat: floating point
    [33550, Float64Array.of(lonStepDeg, latStepDeg, 0)], // ModelPixelScale
    [33922, Float64Array.of(0, 0, 0, ...cornerDeg, 0)], // ModelTiepoint
    // GeoKeyDirectory, with three keys: the model is geographic, a pixel is an area, and the CRS.
    [34735, Uint16Array.of(1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, WGS84_EPSG)],
    [42112, gdalMetadata(bands, metadata)],
    [42113, String(NO_DATA)],
  ];
}

function encoded(values: Field[1]): { type: number; count: number; bytes: Buffer } {
  if (typeof values === 'string')
    return { type: TYPES.ascii, count: values.length + 1, bytes: Buffer.from(`${values}\0`) };
  const type = { 2: TYPES.short, 4: TYPES.long }[values.BYTES_PER_ELEMENT] ?? TYPES.double;
  return { type, count: values.length, bytes: Buffer.from(values.buffer) };
}

/** The directory, and after it the values that are too long for their entries. */
function directoryOf(fields: Field[], offset: number): Buffer[] {
  const directory = Buffer.alloc(2 + ENTRY_BYTES * fields.length + 4);
  directory.writeUInt16LE(fields.length);
  const long: Buffer[] = [];
  let freeOffset = offset + directory.length;
  fields.forEach(([tag, values], place) => {
    const [{ type, count, bytes }, at] = [encoded(values), 2 + ENTRY_BYTES * place];
    directory.writeUInt32LE(count, directory.writeUInt16LE(type, directory.writeUInt16LE(tag, at)));
    if (bytes.length <= 4) return void bytes.copy(directory, at + 8);
    directory.writeUInt32LE(freeOffset, at + 8);
    // Each value starts on an even offset.
    long.push(bytes, Buffer.alloc(bytes.length % 2));
    freeOffset += bytes.length + (bytes.length % 2);
  });
  return [directory, ...long];
}

/** A pixel for each node, which lies at its centre. Longitudes run on past 180° in a region across that meridian. */
export function writeGeoTiff(grid: Grid, bands: GeoTiffBand[], metadata: Record<string, string>): Uint8Array {
  const { rows, columns } = grid;
  const strips = bands.map(({ values }) => {
    const pixels = Float32Array.from({ length: rows * columns }, (_, pixel) => {
      const value = values[(rows - 1 - Math.floor(pixel / columns)) * columns + (pixel % columns)] ?? NaN;
      return Number.isFinite(value) ? value : NO_DATA;
    });
    return Buffer.from(pixels.buffer);
  });
  const header = Buffer.from('II*\0\0\0\0\0', 'latin1');
  const directoryOffset = HEADER_BYTES + 4 * rows * columns * bands.length;
  header.writeUInt32LE(directoryOffset, 4);
  return Buffer.concat([header, ...strips, ...directoryOf(fieldsOf(grid, bands, metadata), directoryOffset)]);
}
