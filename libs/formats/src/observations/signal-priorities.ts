import type { System } from '@ionogrid/gnss';

/** A RINEX 3.04 band, and the tracking attributes to take for its code and for its phase, the best first. */
export interface BandPriority {
  band: string;
  codes: string;
  phases: string;
}

function band(number: string, codes: string, phases = codes): BandPriority {
  return { band: number, codes, phases };
}

// Published biases refer to the P codes, but the C/A phase is the stronger, and slips less.
const GPS_L1 = band('1', 'WPYCLXS', 'CWPYLXS');
const GALILEO_E1 = band('1', 'CXB');
const BEIDOU_B1I = band('2', 'IXQ');
const QZSS_L1 = band('1', 'CELXS');

/** Each system's pairs of bands, the best first. A sample takes the first that has both codes and both phases. */
export const SIGNAL_PRIORITIES: Readonly<Record<System, readonly (readonly [BandPriority, BandPriority])[]>> = {
  G: [
    [GPS_L1, band('2', 'WPYDLXSC')],
    [GPS_L1, band('5', 'QXI')],
  ],
  R: [[band('1', 'PC', 'CP'), band('2', 'PC')]],
  E: [
    [GALILEO_E1, band('5', 'QXI')],
    [GALILEO_E1, band('7', 'QXI')],
  ],
  C: [
    [BEIDOU_B1I, band('6', 'IXQ')],
    [BEIDOU_B1I, band('7', 'IXQ')],
    [band('1', 'PXD'), band('5', 'PXD')],
  ],
  J: [
    [QZSS_L1, band('2', 'LXS')],
    [QZSS_L1, band('5', 'QXI')],
  ],
};

/** GPS's P(Y) code has a name for each way of tracking it, but one bias. */
export function foldedCode(system: System, code: string): string {
  return system === 'G' ? code.replace(/^(C[12])[PYD]$/, '$1W') : code;
}
