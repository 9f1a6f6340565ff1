import { LevelerModule } from '@ionogrid/leveler';
import { runService } from '@ionogrid/pipeline';

runService('leveler', LevelerModule, __dirname);
