import { z } from 'zod';
import { stations } from './stations';
import { section } from './values';

export type { StationConfig } from './stations';

export const configSchema = section(z.strictObject({ stations }));

export type Config = z.output<typeof configSchema>;
