import { z } from 'zod';

export const archiveSource = z.strictObject({ type: z.literal('archive') });

export type ArchiveSource = z.output<typeof archiveSource>;
