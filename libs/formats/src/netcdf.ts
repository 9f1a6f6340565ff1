const TAGS = { dimensions: 10, variables: 11, attributes: 12 };
const TYPES = { char: 2, float: 5, double: 6 };

/** The format's default fill value for floats. */
const FILL_VALUE = 9.969209968386869e36;

type Attributes = Record<string, string>;

export interface NetcdfVariable {
  name: string;
  dimensions: string[];
  attributes: Attributes;
  /** The last dimension varies fastest. A float that is NaN is written as missing. */
  values: Float32Array | Float64Array;
}

export interface Netcdf {
  dimensions: Record<string, number>;
  attributes: Attributes;
  variables: NetcdfVariable[];
}

function integers(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, place) => bytes.writeInt32BE(value, 4 * place));
  return bytes;
}

function text(words: string): Buffer {
  const bytes = Buffer.from(words);
  return Buffer.concat([integers(bytes.length), bytes, Buffer.alloc(-bytes.length & 3)]);
}

function numbers(values: Float32Array | Float64Array): Buffer {
  const bytes = Buffer.alloc(values.byteLength);
  values.forEach((value, place) => {
    if (values instanceof Float64Array) bytes.writeDoubleBE(value, 8 * place);
    else bytes.writeFloatBE(Number.isNaN(value) ? FILL_VALUE : value, 4 * place);
  });
  return bytes;
}

function list(tag: number, items: Buffer[][]): Buffer {
  return Buffer.concat([integers(items.length ? tag : 0, items.length), ...items.flat()]);
}

function textAttributes(attributes: Attributes): Buffer[][] {
  return Object.entries(attributes).map(([name, value]) => [text(name), integers(TYPES.char), text(value)]);
}

function header({ dimensions, attributes, variables }: Netcdf, dataOffset: number, records = 0): Buffer {
  const fill = [text('_FillValue'), integers(TYPES.float, 1), numbers(Float32Array.of(NaN))];
  let offset = dataOffset;
  const described = variables.map((variable) => {
    const { values } = variable;
    const isFloat = values instanceof Float32Array;
    const begin = offset;
    offset += values.byteLength;
    return [
      text(variable.name),
      integers(variable.dimensions.length, ...variable.dimensions.map((name) => Object.keys(dimensions).indexOf(name))),
      list(TAGS.attributes, [...textAttributes(variable.attributes), ...(isFloat ? [fill] : [])]),
      integers(isFloat ? TYPES.float : TYPES.double, values.byteLength, begin),
    ];
  });
  const lengths = Object.entries(dimensions).map(([name, length]) => [text(name), integers(length)]);
  return Buffer.concat([
    Buffer.from('CDF\x01'),
    integers(records),
    list(TAGS.dimensions, lengths),
    list(TAGS.attributes, textAttributes(attributes)),
    list(TAGS.variables, described),
  ]);
}

/** The classic format, with no record dimension. */
export function writeNetcdf(file: Netcdf): Uint8Array {
  // The header holds the data's offsets, which do not change its length.
  const headerLength = header(file, 0).length;
  return Buffer.concat([header(file, headerLength), ...file.variables.map(({ values }) => numbers(values))]);
}

/**
 * The start of a file that is written a record at a time. Its record dimension has length 0. The variables along it
 * come last, and their values here only give the type and size of one record's.
 */
export function netcdfStart(file: Netcdf, records: number): Uint8Array {
  const fixed = file.variables.filter(({ dimensions }) => file.dimensions[dimensions[0]] !== 0);
  return Buffer.concat([header(file, header(file, 0).length, records), ...fixed.map(({ values }) => numbers(values))]);
}

/** One record's values, in the variables' order. */
export function netcdfRecord(variables: NetcdfVariable[]): Uint8Array {
  return Buffer.concat(variables.map(({ values }) => numbers(values)));
}
