import { LevelerModule } from '@ionogrid/leveler';
import { runService } from '@ionogrid/pipeline';

runService({ stage: 'leveler', modules: [LevelerModule], programFolder: __dirname });
