export * from './convbin';
export * from './reading';
