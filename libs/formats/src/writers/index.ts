export * from './file-names';
export * from './navigation-writer';
export * from './observation-writer';
export type { RinexOrigin, RinexVersion } from './rinex-fields';
