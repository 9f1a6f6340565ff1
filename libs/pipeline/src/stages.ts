/** The services, and their queues, in the order that data passes through them. */
export const STAGES = ['collector', 'leveler', 'ipp-calculator', 'grid-solver', 'publisher'] as const;
export type Stage = (typeof STAGES)[number];
