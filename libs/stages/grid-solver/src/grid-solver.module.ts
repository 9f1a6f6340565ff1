import { Module } from '@nestjs/common';
import { GridSolver } from './grid-solver';

@Module({ providers: [GridSolver] })
export class GridSolverModule {}
