/** Past these, reading stops. Each is far above real use. */
export const LIMITS = {
  /** A RINEX 3 line with 60 observation types has 963. */
  lineBytes: 65_536,
  /** IONEX headers, which list biases, reach about a thousand. */
  headerLines: 100_000,
  /** For one file on disk, with all its members. A 1 Hz multi-GNSS day is 1 to 3 GB of text. */
  unpackedBytes: 32e9,
  /** Unpacked over packed size. GNSS text packs 3 to 20 times. */
  expansion: 500,
  /** Up to this size any expansion is allowed. */
  freelyExpandedBytes: 100e6,
  packingLayers: 6,
  /** A station's year of 15-minute files is 35,040. */
  archiveMembers: 50_000,
  /** A global grid at 0.1° has 6.5 million. */
  gridNodes: 7e6,
  /** Maps are held in memory. A global day at 1° and 5 minutes, with RMS maps, has 38 million. */
  mapValues: 100e6,
  /** Biases are held in memory. A day of a global network has about 15,000. */
  biases: 1e6,
  /** The start of an RTCM file that is searched for its date. Orbits come every few minutes; this is hours at 1 Hz. */
  rtcmPreviewBytes: 16e6,
} as const;
