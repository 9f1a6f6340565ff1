/** Past these a file is refused. Each is far above real use. */
export const LIMITS = {
  /** A RINEX 3 line with 60 observation types has 963. */
  lineBytes: 65_536,
  /** A 1 Hz multi-GNSS day is 1 to 3 GB of text. */
  unpackedBytes: 32e9,
  packingLayers: 6,
  /** A global grid at 0.1° has 6.5 million. */
  gridNodes: 7e6,
} as const;
