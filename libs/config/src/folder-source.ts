import { z } from 'zod';
import { numberWithin, text } from './values';

export const folderSource = z.strictObject({
  type: z.literal('folder'),
  path: text,
  scanSeconds: numberWithin(0.1, 86_400).default(10),
  settleSeconds: numberWithin(0.1, 3600).default(2),
});

export type FolderSource = z.output<typeof folderSource>;
