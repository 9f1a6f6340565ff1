export * from './arcs';
export * from './growing-block';
export * from './growing-parts';
export * from './observations';
export * from './series';
