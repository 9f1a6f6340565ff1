import { type Config, readConfig } from '@ionogrid/config';
import { existsSync } from 'node:fs';
import { USUAL_CONFIG } from './commands/service.flags';

export function findConfig(named?: string): Config | undefined {
  const file = named ?? (process.env.IONOGRID_CONFIG || (existsSync(USUAL_CONFIG) ? USUAL_CONFIG : undefined));
  return file === undefined ? undefined : readConfig(file);
}
