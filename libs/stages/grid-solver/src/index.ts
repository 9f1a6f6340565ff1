export * from './grid-solver.module';
