import { collectorTasks } from '@ionogrid/collector/tasks';
import { gridSolverTasks } from '@ionogrid/grid-solver/tasks';
import { ippCalculatorTasks } from '@ionogrid/ipp-calculator/tasks';
import { levelerTasks } from '@ionogrid/leveler/tasks';
import { serveTasks } from '@ionogrid/pipeline/worker-thread';
import { publisherTasks } from '@ionogrid/publisher/tasks';

export default serveTasks({
  ...collectorTasks,
  ...levelerTasks,
  ...ippCalculatorTasks,
  ...gridSolverTasks,
  ...publisherTasks,
});
