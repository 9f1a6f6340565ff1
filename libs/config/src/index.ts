export * from './archive-source';
export type { Config } from './config';
export type { FolderSource } from './folder-source';
export * from './read-config';
export type { ProfileConfig, RegionConfig } from './regions';
export type { StationConfig } from './stations';
export * from './stream-source';
export * from './sample';
