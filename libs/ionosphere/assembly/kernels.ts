// AssemblyScript, which tools/build-kernels.mjs compiles. src/algebra/workspace.ts loads it.
export { addCorrelations, sumCorrelations } from './correlation';
export { factorEnvelope } from './envelope';
export { addScaled, divideByTransposed, divideRows, factor, solve, subtractGram, subtractProduct, traceOfProduct } from './panels';
