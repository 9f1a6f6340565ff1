import { z } from 'zod';

export const streamSource = z.strictObject({ type: z.literal('stream') });

export type StreamSource = z.output<typeof streamSource>;
