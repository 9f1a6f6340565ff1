// AssemblyScript, which tools/build-kernels.mjs compiles. src/algebra/workspace.ts loads it.
export { addCorrelations, sumCorrelations } from './correlation';
export { factorEnvelope } from './envelope';
export { addScaled, addTraces, divideByTransposed, divideRows, factor, solve, subtractGram, subtractProduct } from './panels';
