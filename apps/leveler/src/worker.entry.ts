import { levelerTasks } from '@ionogrid/leveler/tasks';
import { serveTasks } from '@ionogrid/pipeline/worker-thread';

export default serveTasks(levelerTasks);
