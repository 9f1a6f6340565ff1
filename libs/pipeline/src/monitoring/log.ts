import { UserError } from '@ionogrid/common';
import { destination, levels, type Logger, pino, stdTimeFunctions } from 'pino';

/** JSON lines on standard error. IONOGRID_LOG_LEVEL overrides `usualLevel`. */
export function createLog(name: string, usualLevel: 'info' | 'silent'): Logger {
  const level = process.env.IONOGRID_LOG_LEVEL || usualLevel;
  if (level !== 'silent' && !(level in levels.values)) {
    throw new UserError(`IONOGRID_LOG_LEVEL is "${level}". Give debug, info, warn, error or silent.`);
  }
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ name, level, formatters, timestamp: stdTimeFunctions.isoTime }, destination({ fd: 2, sync: true }));
}
