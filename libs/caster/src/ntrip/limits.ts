/** docs/operating/caster.md states these. */
export const LIMITS = {
  requestBytes: 8192,
  requestMs: 10_000,
  /** Connections that have not finished their request. One more ends the oldest. */
  unfinishedRequests: 1000,
  /** For each address. It may make as many at once as the caster takes rovers, as many may share an address. */
  connectionsPerS: 50,
  /** A refused login counts as this many connections. */
  refusedLoginCost: 50,
  /** From a rover, which may send all of its NMEA. */
  inputBytesPerS: 16_384,
  inputBurstBytes: 65_536,
  lineBytes: 1024,
  /** From a rover's request to its first position. It may still be finding that. */
  firstPositionMs: 120_000,
  /** What a rover has not taken, beyond the system's own buffer. */
  backlogBytes: 65_536,
};

/** A token bucket: it holds up to `most`, and gains `perS` each second. */
export class Allowance {
  private left: number;
  private atMs = performance.now();

  constructor(
    private readonly most: number,
    private readonly perS: number,
  ) {
    this.left = most;
  }

  /** Says whether there was enough. */
  spend(amount: number): boolean {
    const nowMs = performance.now();
    this.left = Math.min(this.most, this.left + (this.perS * (nowMs - this.atMs)) / 1000);
    this.atMs = nowMs;
    const isEnough = this.left >= amount;
    this.left = Math.max(0, this.left - amount);
    return isEnough;
  }
}
