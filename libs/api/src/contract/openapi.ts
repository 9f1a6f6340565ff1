import { VERSION } from '@ionogrid/common';
import { RequestMethod, type Type } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants';
import { z } from 'zod';
import { OPERATOR_PATHS } from '../operators/operator';
import { RESPONSES } from './responses';
import { type AnswerName, type Operation, operationOf } from './route';

/** The dashboard is no controller. */
const DASHBOARD: Operation = { summary: 'Show the queue dashboard', mediaTypes: ['text/html'] };

/** By path and method. */
function operationsOf(controllers: Type[]): Record<string, Record<string, Operation>> {
  const paths: Record<string, Record<string, Operation>> = { '/queues': { get: DASHBOARD } };
  for (const controller of controllers) {
    for (const { value: handler } of Object.values(Object.getOwnPropertyDescriptors(controller.prototype))) {
      const operation = operationOf(handler);
      if (!operation) continue;
      const parts = [controller, handler].flatMap((one) => Reflect.getMetadata(PATH_METADATA, one).split('/'));
      const path = `/${parts.filter(Boolean).join('/')}`.replace(/:(\w+)/g, '{$1}');
      const method = RequestMethod[Reflect.getMetadata(METHOD_METADATA, handler)].toLowerCase();
      paths[path] = { ...paths[path], [method]: operation };
    }
  }
  return paths;
}

function schemaOf(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  return { ...z.toJSONSchema(schema, { io: 'input' }), $schema: undefined };
}

function parametersOf(place: 'path' | 'query', shape: Record<string, z.ZodType>): object[] {
  return Object.entries(shape).map(([name, field]) => {
    const schema = schemaOf(field);
    return { name, in: place, required: !field.safeParse(undefined).success, description: schema.description, schema };
  });
}

function contentOf(
  answer: AnswerName | undefined,
  mediaType = 'application/json',
  other?: AnswerName,
): object | undefined {
  const refTo = (name: AnswerName): object => ({ $ref: `#/components/schemas/${name}` });
  return answer && { [mediaType]: { schema: other ? { anyOf: [refTo(answer), refTo(other)] } : refTo(answer) } };
}

function describe(operation: Operation, url: string): object {
  const { summary, path, query, body, answer, withLead, created, mediaTypes = [] } = operation;
  const forOperators = OPERATOR_PATHS.some((start) => url.startsWith(start));
  const inPath = path?.shape ?? {};
  const inQuery = Object.fromEntries(Object.entries(query?.shape ?? {}).filter(([name]) => !(name in inPath)));
  return {
    summary,
    parameters: [...parametersOf('path', inPath), ...parametersOf('query', inQuery)],
    requestBody: body && { required: true, content: { 'application/json': { schema: schemaOf(body) } } },
    security: forOperators ? [{ bearer: [] }, { basic: [] }] : [],
    responses: {
      200: {
        description: 'OK',
        content: {
          ...Object.fromEntries(mediaTypes.map((type) => [type, {}])),
          ...contentOf(answer, undefined, withLead),
        },
      },
      201: created && { description: 'Created', content: contentOf(created) },
      304: answer && !forOperators && !body ? { description: 'The ETag in If-None-Match still holds' } : undefined,
      default: { description: 'An error', content: contentOf('problem', 'application/problem+json') },
    },
  };
}

function mapValues<From, To>(
  record: Record<string, From>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}

export function openApiDocument(controllers: Type[]): object {
  return {
    openapi: '3.1.0',
    info: {
      title: 'ionogrid',
      version: VERSION,
      description: 'Regional ionosphere maps. Times are UTC, and missing values are null.',
    },
    paths: mapValues(operationsOf(controllers), (operations, url) =>
      mapValues(operations, (one) => describe(one, url)),
    ),
    components: {
      schemas: mapValues<z.ZodType, object>(RESPONSES, schemaOf),
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer', description: 'IONOGRID_OPERATOR_TOKEN' },
        basic: {
          type: 'http',
          scheme: 'basic',
          description: 'Any user name, with IONOGRID_OPERATOR_TOKEN as the password',
        },
      },
    },
  };
}
