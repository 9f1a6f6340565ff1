import { gridSolverTasks } from '@ionogrid/grid-solver/tasks';
import { serveTasks } from '@ionogrid/pipeline/worker-thread';

export default serveTasks(gridSolverTasks);
