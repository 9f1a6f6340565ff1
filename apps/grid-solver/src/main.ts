import { GridSolverModule } from '@ionogrid/grid-solver';
import { runService } from '@ionogrid/pipeline';

runService('grid-solver', GridSolverModule, __dirname);
