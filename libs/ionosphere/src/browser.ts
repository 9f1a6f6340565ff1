// What the map page shares with the services. Nothing here may import from Node.
export { reasonWords } from './disturbances/reason-words';
export type { IndexName, Severity } from './disturbances/thresholds';
export { outageAgeS } from './freshness';
export type { LayerName } from './layers/layer-name';
