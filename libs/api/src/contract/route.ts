import { UserError } from '@ionogrid/common';
import { Body, Param, Query, SetMetadata } from '@nestjs/common';
import type { z } from 'zod';
import type { RESPONSES } from './responses';

const LISTED_FAULTS = 10;
const [ANSWERS, INPUTS] = [Symbol('answers'), Symbol('inputs')];
const READERS = { path: Param, query: Query, body: Body };

export type AnswerName = keyof typeof RESPONSES;
export type Parsed<Schema extends z.ZodType> = z.output<Schema>;
type Inputs = Partial<Record<keyof typeof READERS, z.ZodObject>>;

interface Answers {
  answer?: AnswerName;
  /** What `lead` makes of the answer. */
  withLead?: AnswerName;
  created?: AnswerName;
  /** Beside JSON. */
  mediaTypes?: string[];
}

export interface Operation extends Answers, Inputs {
  summary: string;
}

/** Puts a route into the OpenAPI description, with the schemas of its `@In` parameters. */
export function Route(summary: string, answers: Answers): MethodDecorator {
  return SetMetadata(ANSWERS, { summary, ...answers });
}

/** Gives a parameter that part of the request, as the schema parses it. What does not fit is refused with 400. */
export function In(place: keyof Inputs, schema: z.ZodObject): ParameterDecorator {
  return (controller, name, index) => {
    const handler: object = Reflect.get(controller, name as string);
    Reflect.defineMetadata(INPUTS, { ...Reflect.getMetadata(INPUTS, handler), [place]: schema }, handler);
    READERS[place]({ transform: (input: unknown) => parse(schema, input) })(controller, name, index);
  };
}

/** Undefined for a method with no `@Route`. */
export function operationOf(handler: object): Operation | undefined {
  const answers: Operation | undefined = Reflect.getMetadata(ANSWERS, handler);
  return answers && { ...answers, ...Reflect.getMetadata(INPUTS, handler) };
}

function parse(schema: z.ZodObject, input: unknown): object {
  const result = schema.safeParse(input ?? {});
  if (result.success) return result.data;
  const faults = result.error.issues
    .slice(0, LISTED_FAULTS)
    .map(({ path, message }) => `${path.length ? `${path.join('.')}: ` : ''}${message}.`);
  throw new UserError(faults.join(' '));
}
