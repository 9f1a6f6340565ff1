export * from './config';
export * from './read-config';
