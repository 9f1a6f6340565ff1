import { PublisherModule } from '@ionogrid/publisher';
import { runService } from '@ionogrid/pipeline';

runService({ stage: 'publisher', modules: [PublisherModule], programFolder: __dirname });
