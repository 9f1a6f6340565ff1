import { PublisherModule } from '@ionogrid/publisher';
import { prepareApi, PublisherApiModule } from '@ionogrid/publisher/api';
import { runService } from '@ionogrid/pipeline';

runService({
  stage: 'publisher',
  modules: [PublisherModule, PublisherApiModule],
  programFolder: __dirname,
  prepareHttp: prepareApi,
});
