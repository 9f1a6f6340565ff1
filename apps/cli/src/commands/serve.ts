import { prepareApi, ApiModule } from '@ionogrid/api';
import { Caster, CasterModule } from '@ionogrid/caster';
import { createLog, listenerOf, untilSignalled } from '@ionogrid/pipeline';
import { Database, openReaderLogin } from '@ionogrid/store';
import { ALL_STAGES, startPipeline } from '../backend';
import { prepareDemo } from '../demo/demo';
import { findConfig } from '../find-config';
import { withServer } from '../server';
import type { ServeOptions } from './service.flags';

export async function serve({ dataDir, ...flags }: ServeOptions): Promise<void> {
  const configured = flags.demo ? undefined : findConfig(flags.config);
  const { host, port } = listenerOf(flags, { host: '127.0.0.1', port: 8080 });
  const log = createLog('ionogrid', 'info');
  const signalled = untilSignalled();
  await withServer({ dataDir, handlesSignals: true }, async (server) => {
    const demo = flags.demo ? await prepareDemo(server.url, flags.ntripPort !== undefined) : undefined;
    const config = demo?.config ?? configured;
    const modules = [...ALL_STAGES, ApiModule, CasterModule];
    const pipeline = await startPipeline(
      server,
      modules,
      { log, config, ntrip: { host, port: flags.ntripPort } },
      { host, port, prepare: prepareApi },
    );
    console.log(`Listening on http://${host.includes(':') ? `[${host}]` : host}:${pipeline.port}/`);
    for (const url of pipeline.get(Caster).urls) console.log(`Rovers connect to ${url}`);
    if (server.kind === 'own' && dataDir)
      console.log(`Query it with: ${await openReaderLogin(pipeline.get(Database), server.url, dataDir)}`);
    if (!config) console.log('There is no configuration, so no new data will come. `ionogrid init` writes one.');
    if (demo)
      console.log(
        'This is a demo: its stations and its ionosphere are simulated. The last hours take a minute to fill in.',
      );
    log.info({ port: pipeline.port }, 'Ready');
    await Promise.race([signalled, ...(demo ? [demo.send()] : [])]);
    demo?.stop();
    await pipeline.stop();
    log.info('Stopped');
  });
  // A queue that lost its server may still be trying to reach it.
  process.exit(0);
}
