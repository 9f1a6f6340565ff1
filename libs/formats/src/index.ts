export * from './ionex/ionex';
export { ionexValueAt } from './ionex/ionex-value';
export { readIonexFile } from './ionex/read-ionex-file';
export { writeIonex } from './ionex/write-ionex';
export { LIMITS } from './limits';
export { SIGNAL_PRIORITIES, type BandPriority } from './observations/signal-priorities';
export { readFile } from './read-file';
export * from './reading';
export * from './writers';
