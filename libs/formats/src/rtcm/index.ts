export { frameOf, RtcmFramer, typeOf } from './framer';
export * from './message-writers';
export { MsmWriter } from './msm-writer';
export { NtripReply } from './ntrip-reply';
export * from './range-fields';
export * from './station-messages';
export { RtcmDecoder } from './rtcm-decoder';
export { StreamClock } from './stream-clock';
export { Dechunker } from './dechunker';
