import { publisherTasks } from '@ionogrid/publisher/tasks';
import { serveTasks } from '@ionogrid/pipeline/worker-thread';

export default serveTasks(publisherTasks);
