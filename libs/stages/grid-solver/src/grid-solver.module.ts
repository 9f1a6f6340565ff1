import { Workers } from '@ionogrid/pipeline';
import { Module } from '@nestjs/common';
import { BiasSolver } from './bias-solver';
import { DayRestorer } from './day-restorer';
import { GridSolver } from './grid-solver';
import { LayeredSolver } from './layered-solver';

/** It has threads of its own. In a shared process, the other stages' short tasks would each wait behind a map. */
@Module({ providers: [BiasSolver, DayRestorer, GridSolver, LayeredSolver, Workers] })
export class GridSolverModule {}
