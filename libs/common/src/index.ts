export * from './errors';
export * from './table';
export * from './version';
export * from './words';
