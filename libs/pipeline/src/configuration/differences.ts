import type { Config } from '@ionogrid/config';
import { Configurations, type ConfiguredService, type Database } from '@ionogrid/store';
import { contentOf, differingKeys } from './content';

export interface DifferingService extends Omit<ConfiguredService, 'content'> {
  keys: string[];
}

/** The parts of a configuration that differ from the one in force, by their keys in the file. */
export async function differencesFromForce(config: Config, database: Database): Promise<string[]> {
  return differingKeys(contentOf(config), await new Configurations(database).stored());
}

/** The running services whose configuration is not what the database holds. */
export async function differingServices(database: Database): Promise<DifferingService[]> {
  const configurations = new Configurations(database);
  const stored = await configurations.stored();
  return (await configurations.services())
    .map(({ content, ...service }) => ({ ...service, keys: differingKeys(content, stored) }))
    .filter(({ keys }) => keys.length);
}
