export * from './arcs';
export * from './observations';
export * from './series';
