import { PublisherModule } from '@ionogrid/publisher';
import { runService } from '@ionogrid/pipeline';

runService('publisher', PublisherModule, __dirname);
