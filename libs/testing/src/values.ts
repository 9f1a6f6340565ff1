import { readdirSync } from 'node:fs';
import { join } from 'node:path';

export function filesIn(folder, ending = '') {
  return readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .sort()
    .map((name) => join(folder, name));
}

export function rms(values) {
  if (!values.length) throw new Error('There is nothing to take the RMS of.');
  return Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);
}
