/** The finaliser of MurmurHash3: every bit of the result depends on every bit given. */
function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

const GOLDEN_RATIO_BITS = 0x9e3779b9;

/**
 * Random numbers that are addressed by name and time, not drawn from one long sequence. So what happens to one
 * station, satellite or epoch does not depend on what else is simulated.
 */
export class Chance {
  private constructor(private state: number) {}

  static seeded(seed: number): Chance {
    return new Chance(0).named(String(seed));
  }

  named(name: string): Chance {
    return new Chance([...name].reduce((bits, letter) => scramble(bits + letter.charCodeAt(0)), this.state));
  }

  at(timeS: number): Chance {
    return new Chance(scramble(this.state ^ scramble(timeS)));
  }

  uniform(low = 0, high = 1): number {
    this.state = (this.state + GOLDEN_RATIO_BITS) | 0;
    return low + ((high - low) * ((scramble(this.state) >>> 0) + 0.5)) / 2 ** 32;
  }

  /** Both limits included. */
  integer(low: number, high: number): number {
    return Math.floor(this.uniform(low, high + 1));
  }

  angleRad(): number {
    return this.uniform(-Math.PI, Math.PI);
  }

  /** By the Box-Muller transform. */
  normal(sigma: number): number {
    return sigma * Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(this.angleRad());
  }
}
