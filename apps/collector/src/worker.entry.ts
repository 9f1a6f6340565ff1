import { collectorTasks } from '@ionogrid/collector/tasks';
import { serveTasks } from '@ionogrid/pipeline/worker-thread';

export default serveTasks(collectorTasks);
