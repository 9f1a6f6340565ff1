export { type Flaws, NO_FLAWS, type Slip } from './channel';
export { builtInVtecTecu, type VtecField } from './ionosphere';
export type { Layer } from './layer';
export { type NetworkOptions, type SimulatedNetwork, simulateNetwork } from './network-files';
export { observe, type SimulatedEpoch, type SimulatedSample, simulateStation, type StationRecord } from './receiver';
export { type RtcmEpoch, rtcmEpochs, rtcmOrbits } from './rtcm-stream';
export { createScenario, type Scenario, type ScenarioOptions } from './scenario';
export { KOREAN_SITES, type SimulatedStation, type Site, sitesOver } from './stations';
