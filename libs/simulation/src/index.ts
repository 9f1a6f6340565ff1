export { NO_FLAWS } from './channel';
export { demoScenario, quietDemoOptions } from './demo-network';
export { builtInVtecTecu } from './ionosphere';
export type { Layer } from './layer';
export { type NetworkOptions, type SimulatedNetwork, simulateNetwork, simulateObservations } from './network-files';
export { observe, type SimulatedSample, simulateStation } from './receiver';
export { type RtcmEpoch, rtcmEpochs, rtcmOrbits } from './rtcm-stream';
export { createScenario, type Scenario, type ScenarioOptions } from './scenario';
export { KOREAN_SITES, type Site, sitesOver } from './stations';
