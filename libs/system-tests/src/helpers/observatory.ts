import { providerOn, Replays } from '@ionogrid/pipeline';
import { Database, DroppedDays, Retention } from '@ionogrid/store';
import { ionogrid, outcomeOf, query, startServe, untilCollected } from '@ionogrid/testing';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const HOURLY = { profiles: { realtime: { cadence: 60 }, final: { cadence: 60 } } };

/** `ionogrid serve` on a database of its own, with a watched folder `in` and an output folder `maps`. */
export class Observatory {
  db: Database;
  serve: Awaited<ReturnType<typeof startServe>>;
  private env;

  private constructor(
    readonly url: string,
    readonly cwd: string,
  ) {}

  static async on(url, cwd, env = {}) {
    const observatory = new Observatory(url, cwd);
    mkdirSync(join(cwd, 'in'));
    observatory.env = { DATABASE_URL: url, ...env };
    observatory.db = await Database.open(url, 2);
    return observatory;
  }

  /** Any earlier process is stopped first, with that signal. */
  async start(settings: object = HOURLY, retention = {}, signal: NodeJS.Signals = 'SIGTERM') {
    this.serve?.child.kill(signal);
    await this.serve?.ended;
    // The queues would notice by themselves that a killed process's jobs are not running, but only after 15 s.
    await this.sql('UPDATE work SET dispatch = NULL');
    const korea = { south: 32, north: 40, west: 122, east: 134, step: 4, out: 'maps', pictures: false, ...settings };
    const sources = [{ type: 'folder', path: 'in', scanSeconds: 0.1, settleSeconds: 0.1 }];
    writeFileSync(join(this.cwd, 'ionogrid.yaml'), JSON.stringify({ regions: { korea }, sources, retention }));
    this.serve = await startServe([], { cwd: this.cwd, env: this.env });
  }

  async stop() {
    await Promise.all([this.serve?.stop(), this.db.close()]);
  }

  path(name) {
    return join(this.cwd, 'in', name);
  }

  deliver(name, content) {
    writeFileSync(this.path(name), content);
  }

  sql(text, values?) {
    return query(`${this.url}?options=-csearch_path%3Dionogrid_internal`, text, values);
  }

  command(...args) {
    return ionogrid(args, { cwd: this.cwd, env: this.env });
  }

  /** What readers see, once all work is done. Each map also has its time, and its revision. */
  async settled() {
    await untilCollected(this.url, join(this.cwd, 'in'));
    const { maps, files } = await outcomeOf(this.url, join(this.cwd, 'maps'));
    const heads = await this.sql(
      `SELECT date_part('epoch', epoch) AS "epochS", revision FROM ionogrid.maps WHERE is_current ORDER BY region, profile, epoch`,
    );
    return {
      maps: maps.map((map, at) => ({ ...map, ...heads[at] })),
      files,
      failed: await this.sql('SELECT key, error FROM work WHERE failed_at IS NOT NULL'),
    };
  }

  /** As the collector does when its clock shows that time, less the days to keep. */
  dropBefore(utcS, group: 'observations' | 'maps' = 'observations') {
    return new Retention(this.db, new DroppedDays(this.db)).dropBefore(group, utcS);
  }

  replay(fromS, toS, stage = 'collector') {
    return providerOn(this.db, Replays).then((replays) => replays.start({ fromS, toS, stage }));
  }
}

export function withoutRevisions(maps) {
  return maps.map((map) => ({ ...map, revision: undefined }));
}
