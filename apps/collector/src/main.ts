import { CollectorModule } from '@ionogrid/collector';
import { runService } from '@ionogrid/pipeline';

runService('collector', CollectorModule, __dirname);
