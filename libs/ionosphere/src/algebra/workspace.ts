import { KERNELS_BASE64 } from './kernels.generated';

/** The functions of `libs/ionosphere/assembly`. They take matrices by their byte addresses. */
interface Kernels {
  memory: { buffer: ArrayBuffer; grow(pages: number): void };
  subtractProduct(out: number, a: number, b: number, tiles: number): void;
  divideByTransposed(tile: number, factor: number): void;
  factorEnvelope(matrix: number, layout: number, panels: number, pivots: number): number;
  factor(matrix: number, panels: number): number;
  solve(factor: number, panels: number, x: number): void;
  divideRows(rows: number, rowPanels: number, factor: number, panels: number, isUpper: boolean): void;
  subtractGram(out: number, a: number, panels: number, tiles: number, isUpper: boolean): void;
  addScaled(out: number, first: number, count: number, panels: number, scales: number): void;
  addTraces(sums: number, a: number, b: number, c: number, panels: number): void;
  addCorrelations(out: number, rows: number, rowPanels: number, columns: number, panels: number, scale: number): void;
  sumCorrelations(targets: number, targetPanels: number, sources: number, sourcePanels: number): void;
}

/** Node has it, but only the DOM's type library describes it. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernels };
};

const PAGE_BYTES = 65_536;
export const DOUBLE_BYTES = 8;

/** The kernels' memory. Matrices are laid in it one after another, and `withMatrices` takes them back. */
class Workspace {
  readonly kernels = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(KERNELS_BASE64, 'base64'))).exports;
  /** Replaced whenever the memory grows. */
  doubles = new Float64Array(this.kernels.memory.buffer);
  used = 0;

  /** Gives the place of `count` numbers, which hold whatever was there before. */
  reserve(count: number): number {
    const start = this.used;
    this.used += count;
    if (this.used > this.doubles.length) {
      this.kernels.memory.grow(Math.ceil((1.25 * this.used - this.doubles.length) / (PAGE_BYTES / DOUBLE_BYTES)));
      this.doubles = new Float64Array(this.kernels.memory.buffer);
    }
    return start;
  }

  /** Gives the place of `count` zeros. */
  take(count: number): number {
    const start = this.reserve(count);
    this.doubles.fill(0, start, this.used);
    return start;
  }

  /** Gives the place of a copy of `values`. */
  copy(values: ArrayLike<number>): number {
    const start = this.reserve(values.length);
    this.doubles.set(values, start);
    return start;
  }
}

export const workspace = new Workspace();
export const kernels = workspace.kernels;

/** Every matrix that `work` makes is gone when it returns. */
export function withMatrices<T>(work: () => T): T {
  const { used } = workspace;
  try {
    return work();
  } finally {
    workspace.used = used;
  }
}
