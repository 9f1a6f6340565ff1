import type { Command } from 'commander';
import { declareModelFlags, type ModelOptions } from '../slant/model.flags';

export interface SlantOptions extends ModelOptions {
  out?: string;
}

export function declareSlant(program: Command): Command {
  const command = program
    .command('slant')
    .description('add slant TEC and delay, with their sigmas, to a CSV file of rays')
    .argument(
      '<rays.csv>',
      'time, latitude, longitude, azimuth, elevation and optionally frequency and height; - for standard input',
    );
  return declareModelFlags(command).option('--out <file>', 'the file to write (default: standard output)');
}
