/** The services, and their queues, in the order that data passes through them. */
export const STAGES = ['collector', 'leveler', 'ipp-calculator', 'grid-solver', 'publisher'] as const;
export type Stage = (typeof STAGES)[number];

/** The publisher's, whether it runs alone or in `serve`. */
export const NTRIP_PORT_FLAG = [
  '--ntrip-port <number>',
  'also serve corrections to rovers, as an NTRIP caster on this port (default: IONOGRID_NTRIP_PORT, or the configuration)',
] as const;
