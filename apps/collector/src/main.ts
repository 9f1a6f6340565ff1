import { CollectorModule } from '@ionogrid/collector';
import { runService } from '@ionogrid/pipeline';

runService({ stage: 'collector', modules: [CollectorModule], programFolder: __dirname });
