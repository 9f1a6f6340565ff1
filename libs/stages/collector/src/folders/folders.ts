import { stationGivenTo } from '@ionogrid/config';
import { ProcessSettings, Relay } from '@ionogrid/pipeline';
import { Database, Ledger, Sources } from '@ionogrid/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { WatchedFolder } from './watched-folder';

/** Runs the configuration's folder sources. */
@Injectable()
export class Folders implements OnApplicationBootstrap, OnModuleDestroy {
  private watched: WatchedFolder[] = [];

  constructor(
    db: Database,
    private readonly settings: ProcessSettings,
    private readonly sources: Sources,
    private readonly ledger: Ledger,
    private readonly relay: Relay,
  ) {
    db.onRestart(() => this.watched.forEach((folder) => folder.forgetStored()));
  }

  onApplicationBootstrap(): void {
    const { config, log } = this.settings;
    if (!config) return;
    const outFolders = config.regions.flatMap((region) => region.out ?? []);
    const services = {
      sources: this.sources,
      ledger: this.ledger,
      relay: this.relay,
      log,
      stationOf: (path: string) => stationGivenTo(path, config.sources),
    };
    this.watched = config.sources
      .filter((source) => source.type === 'folder')
      .map((source) => new WatchedFolder(source, outFolders, services));
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.watched.map((folder) => folder.stop()));
  }
}
