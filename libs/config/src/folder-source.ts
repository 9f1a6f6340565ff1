import { z } from 'zod';
import { text } from './values';

export const folderSource = z.strictObject({ type: z.literal('folder'), path: text });

export type FolderSource = z.output<typeof folderSource>;
