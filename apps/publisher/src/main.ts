import { prepareApi, ApiModule } from '@ionogrid/api';
import { CasterModule } from '@ionogrid/caster';
import { runService } from '@ionogrid/pipeline';
import { PublisherModule } from '@ionogrid/publisher';

runService({
  stage: 'publisher',
  modules: [PublisherModule, ApiModule, CasterModule],
  programFolder: __dirname,
  prepareHttp: prepareApi,
});
