import { GridSolverModule } from '@ionogrid/grid-solver';
import { runService } from '@ionogrid/pipeline';

runService({ stage: 'grid-solver', modules: [GridSolverModule], programFolder: __dirname });
