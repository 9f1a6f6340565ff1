function grown<T extends Int32Array | Float64Array>(array: T, make: new (length: number) => T): T {
  const larger = new make(array.length * 2);
  larger.set(array);
  return larger;
}

/** Sparse weighted equations: Σ coefficient · unknown = value. Call `term` for each unknown, then `equals`. */
export class Equations {
  count = 0;
  /** Equation e has the terms from starts[e] up to starts[e + 1]. */
  starts: Int32Array;
  unknowns: Int32Array;
  coefficients: Float64Array;
  values: Float64Array;
  weights: Float64Array;
  private terms = 0;

  /** The arrays grow as needed; knowing their size spares the copying. */
  constructor(expectedCount = 1024, expectedTerms = 4 * expectedCount) {
    this.starts = new Int32Array(expectedCount + 2);
    this.values = new Float64Array(expectedCount + 2);
    this.weights = new Float64Array(expectedCount + 2);
    this.unknowns = new Int32Array(expectedTerms + 1);
    this.coefficients = new Float64Array(expectedTerms + 1);
  }

  clear(): void {
    this.count = this.terms = 0;
  }

  term(unknown: number, coefficient: number): void {
    if (coefficient === 0) return;
    for (let term = this.starts[this.count]; term < this.terms; term++) {
      if (this.unknowns[term] !== unknown) continue;
      this.coefficients[term] += coefficient;
      return;
    }
    if (this.terms === this.unknowns.length) {
      this.unknowns = grown(this.unknowns, Int32Array);
      this.coefficients = grown(this.coefficients, Float64Array);
    }
    this.unknowns[this.terms] = unknown;
    this.coefficients[this.terms++] = coefficient;
  }

  equals(value: number, sigma: number): void {
    if (this.count + 2 > this.starts.length) {
      this.starts = grown(this.starts, Int32Array);
      this.values = grown(this.values, Float64Array);
      this.weights = grown(this.weights, Float64Array);
    }
    this.values[this.count] = value;
    this.weights[this.count] = 1 / sigma ** 2;
    this.starts[++this.count] = this.terms;
  }

  reweigh(sigmas: Float64Array): void {
    for (let equation = 0; equation < this.count; equation++) this.weights[equation] = 1 / sigmas[equation] ** 2;
  }

  /** Observed minus computed. */
  residual(equation: number, solution: Float64Array): number {
    let residual = this.values[equation];
    for (let term = this.starts[equation]; term < this.starts[equation + 1]; term++) {
      residual -= this.coefficients[term] * solution[this.unknowns[term]];
    }
    return residual;
  }

  residualRms(solution: Float64Array): number {
    let squares = 0;
    for (let equation = 0; equation < this.count; equation++) squares += this.residual(equation, solution) ** 2;
    return Math.sqrt(squares / Math.max(1, this.count));
  }
}
