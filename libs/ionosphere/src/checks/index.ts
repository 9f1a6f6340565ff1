export * from './calibration';
export * from './dstec';
export * from './whole-arcs';
