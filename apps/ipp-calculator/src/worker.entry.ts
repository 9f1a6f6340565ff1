import { ippCalculatorTasks } from '@ionogrid/ipp-calculator/tasks';
import { serveTasks } from '@ionogrid/pipeline/worker-thread';

export default serveTasks(ippCalculatorTasks);
