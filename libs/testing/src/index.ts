export * from './needs';
export * from './scratch';
