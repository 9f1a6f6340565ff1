/** Records of RINEX 2 to 4 that say nothing about TEC. */
const UNUSED_LABELS = [
  'CRINEX PROG / DATE',
  'PGM / RUN BY / DATE',
  'MARKER NUMBER',
  'OBSERVER / AGENCY',
  'ANT # / TYPE',
  'ANTENNA: DELTA H/E/N',
  'ANTENNA: DELTA X/Y/Z',
  'ANTENNA: PHASECENTER',
  'ANTENNA: B.SIGHT XYZ',
  'ANTENNA: ZERODIR AZI',
  'ANTENNA: ZERODIR XYZ',
  'CENTER OF MASS: XYZ',
  'DOI',
  'LICENSE OF USE',
  'STATION INFORMATION',
  'WAVELENGTH FACT L1/2',
  'SIGNAL STRENGTH UNIT',
  'INTERVAL',
  'RCV CLOCK OFFS APPL',
  'SYS / PCVS APPLIED',
  'SYS / PHASE SHIFT',
  'SYS / PHASE SHIFTS',
  'GLONASS COD/PHS/BIS',
  'LEAP SECONDS',
  '# OF SATELLITES',
  'PRN / # OF OBS',
] as const;

const LABELS = [
  'CRINEX VERS   / TYPE',
  'RINEX VERSION / TYPE',
  'COMMENT',
  'MARKER NAME',
  'MARKER TYPE',
  'REC # / TYPE / VERS',
  'APPROX POSITION XYZ',
  '# / TYPES OF OBSERV',
  'SYS / # / OBS TYPES',
  'OBS SCALE FACTOR',
  'SYS / SCALE FACTOR',
  'SYS / DCBS APPLIED',
  'GLONASS SLOT / FRQ #',
  'TIME OF FIRST OBS',
  'TIME OF LAST OBS',
  'END OF HEADER',
  ...UNUSED_LABELS,
] as const;

export type HeaderLabel = (typeof LABELS)[number];

/** The label itself, with or without a remark after it, or the only one of which it is the cut-off start. */
export function knownLabel(text: string): HeaderLabel | undefined {
  const candidates = LABELS.filter((label) => label.startsWith(text));
  return candidates.length === 1 ? candidates[0] : LABELS.find((label) => `${text} `.startsWith(`${label} `));
}
