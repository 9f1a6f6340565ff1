import { STAGES } from '@ionogrid/pipeline';
import { rtcmEpochs, simulateObservations } from '@ionogrid/simulation';
import { Caster, query, ROOT, startPostgres, startServe, startService, until, untilSettled } from '@ionogrid/testing';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const STEP_S = 1800;
/** What the docs promise after any one failure. */
const RECOVERY_MS = 60_000;
const MAPS = 'SELECT epoch, vtec_tecu, sigma_tecu FROM ionogrid_internal.maps WHERE is_current ORDER BY epoch';

/**
 * The five services as separate processes, fed by three simulated streams, half an hour at a time. A `serve` that
 * nothing disturbs takes the same streams.
 */
export class Cluster {
  /** The newest process of each stage, and any further replicas under other names. */
  readonly services = new Map<string, Awaited<ReturnType<typeof startService>>>();
  /** Where the test itself reads the cluster's database. */
  url: string;
  caster: Caster;
  private env;
  private node?: string;
  private frames: Buffer[][];
  private network;
  private twin;
  private sentSteps = 0;

  private constructor(readonly folder: string) {}

  /** It has data for that many half hours. */
  static async prepare(folder: string, steps: number) {
    const own = new Cluster(folder);
    own.network = await simulateObservations({ out: join(folder, 'simulated'), stations: 4, hours: steps / 2 });
    const streamed = own.network.scenario.stations.slice(0, 3);
    own.frames = streamed.map((station) => [...rtcmEpochs(own.network.scenario, station)].map(({ frames }) => frames));
    own.caster = await Caster.start({ mountpoints: streamed.map(({ id }) => id) });
    const sources = [
      { type: 'folder', path: 'in', scanSeconds: 0.5, settleSeconds: 0.1 },
      ...streamed.map(({ id }) => ({
        type: 'stream',
        station: id,
        url: own.caster.url(id),
        date: '2003-01-26',
        silenceSeconds: 600,
      })),
    ];
    const korea = {
      south: 32,
      north: 40,
      west: 122,
      east: 134,
      step: 4,
      layered: false,
      profiles: { realtime: { cadence: 30 } },
    };
    writeFileSync(join(folder, 'ionogrid.yaml'), JSON.stringify({ regions: { korea }, sources }));
    mkdirSync(join(folder, 'in'));
    own.deliver(own.network.navigationFile);
    const postgres = await startPostgres();
    own.twin = { postgres, serve: await startServe([], { cwd: folder, env: { DATABASE_URL: postgres.url } }) };
    return own;
  }

  /** `node` is the program that runs each service, and `root` the checkout that they come from. */
  async start(url: string, env: object, node?: string, root = ROOT) {
    Object.assign(this, { url, node, env: { IONOGRID_CONFIG: join(this.folder, 'ionogrid.yaml'), ...env } });
    await Promise.all(STAGES.map((stage) => this.add(stage, stage, root)));
    await this.untilStreaming();
    await this.advance();
  }

  async add(stage: string, name = stage, root = ROOT, env = {}) {
    this.services.set(name, await startService(stage, { ...this.env, ...env }, root, this.node));
  }

  /** Stops a process as a rollout does, and gives its exit status. */
  async retire(name: string) {
    const { child, ended } = this.services.get(name)!;
    child.kill('SIGTERM');
    const { status } = await ended;
    this.services.delete(name);
    return status;
  }

  untilStreaming() {
    return until('the streams', () => this.caster.clientCount() === 2 * this.frames.length);
  }

  /** The fourth station comes as a file. */
  deliver(path = this.network.observationFiles[3]) {
    copyFileSync(path, join(this.folder, 'in', basename(path)));
  }

  sql(text: string, values?: unknown[]) {
    return query(`${this.url}?options=-csearch_path%3Dionogrid_internal`, text, values);
  }

  /** Sends the next half hour. */
  send() {
    const [from, to] = [this.sentSteps, ++this.sentSteps].map((step) => (step * STEP_S) / 30);
    this.frames.forEach((own, at) =>
      this.caster.send(this.network.scenario.stations[at].id, Buffer.concat(own.slice(from, to))),
    );
  }

  /** Waits for the map of all that has been sent, with each stream's last sample in it. */
  untilMapped(url = this.url) {
    const endS = this.network.scenario.span.fromS + this.sentSteps * STEP_S;
    const isWhole = `SELECT FROM ionogrid_internal.maps WHERE epoch = to_timestamp($1) AND is_current AND newest_data_s > $1 - 60
      AND (SELECT count(*) FROM ionogrid.stations WHERE last_observation > to_timestamp($1 - 60)) >= ${this.frames.length}`;
    return until('the map', async () => (await query(url, isWhole, [endS]).catch(() => [])).length, RECOVERY_MS, 200);
  }

  async advance() {
    this.send();
    await this.untilMapped();
  }

  logOf(name: string) {
    return this.services.get(name)!.output.stderr;
  }

  async get(name: string, route: string) {
    const [, port] = /"port":(\d+)/.exec(this.logOf(name))!;
    const answer = await fetch(`http://127.0.0.1:${port}${route}`);
    return { status: answer.status, text: await answer.text() };
  }

  async statusesOf(route: string) {
    return Object.fromEntries(
      await Promise.all(STAGES.map(async (stage) => [stage, (await this.get(stage, route)).status])),
    );
  }

  /** Every process still runs, no job was set aside, and the maps are the undisturbed ones. */
  async expectUnharmed() {
    await this.untilMapped(this.twin.postgres.url);
    await Promise.all([this.url, this.twin.postgres.url].map((url) => untilSettled(url, 1)));
    const ended = [...this.services].filter(([, { child }]) => child.exitCode !== null || child.signalCode !== null);
    expect([
      ended.map(([name]) => name),
      await this.sql('SELECT key, error FROM work WHERE failed_at IS NOT NULL'),
    ]).toEqual([[], []]);
    const undisturbed = await query(this.twin.postgres.url, MAPS);
    expect(undisturbed.length).toBeGreaterThanOrEqual(this.sentSteps);
    expect(await query(this.url, MAPS)).toEqual(undisturbed);
  }

  async stop() {
    await Promise.all([...this.services.values()].map(({ child, ended }) => (child.kill('SIGKILL'), ended)));
    await this.twin.serve.stop();
    await Promise.all([this.twin.postgres.stop(), this.caster.stop()]);
  }
}
