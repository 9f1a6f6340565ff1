import { messageOf } from '@ionogrid/gnss';
import { z } from 'zod';

/* Every YAML scalar arrives as text, so that a station called 0001 or NULL stays what it is. */

export function numberWithin(least: number, most: number): z.ZodType<number, string> {
  const wanted = `Give a number from ${least} to ${most}, with a point for decimals.`;
  return z
    .string(wanted)
    .regex(/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i, wanted)
    .transform(Number)
    .refine((value) => value >= least && value <= most, wanted);
}

export const text = z.string('Give some text.').trim().min(1, 'Give some text.');

/** An entry with nothing after its colon counts as an empty section. */
export function section<Schema extends z.ZodType>(schema: Schema, empty: object = {}): z.ZodType<z.output<Schema>> {
  return z.preprocess((value) => value || empty, schema);
}

/** For a transform whose check lives elsewhere and throws. */
export function checked<In, Out>(convert: (value: In) => Out): (value: In, context: z.RefinementCtx) => Out {
  return (value, context) => {
    try {
      return convert(value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
      return z.NEVER;
    }
  };
}

export const flag = z.stringbool('Give true or false.');

/** It goes into URLs, metrics and job keys. */
export const name = z
  .string('Give a name.')
  .regex(/^[a-z\d][\w-]{0,39}$/i, 'A name is up to 40 letters, digits, - and _.');

/** Secrets stay out of the file: it names the variable that holds one. */
export const variableName = z
  .string('Give a name.')
  .regex(/^[A-Z_][A-Z\d_]*$/, 'Give the name of an environment variable, as NTRIP_PASSWORD.');
