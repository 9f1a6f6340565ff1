export * from './caster';
export * from './certificate';
export * from './command';
export * from './maps';
export * from './needs';
export * from './scratch';
export * from './servers';
export * from './service';
