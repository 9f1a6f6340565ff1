import { ProcessSettings, queueBoard, Queues } from '@ionogrid/pipeline';
import type { INestApplication } from '@nestjs/common';
import compression from 'compression';
import express, { type Express, type RequestHandler } from 'express';
import { dirname, join } from 'node:path';
import { OPERATOR_PATHS, operatorsOnly } from '../operators/operator';
import { MOST_RAYS } from '../contract/requests';

const PREFLIGHT_LIFE_S = 86_400;
/** Room for a ray as indented JSON, with every digit of its numbers. */
const RAY_BYTES = 400;

const commonHeaders: RequestHandler = (request, response, next) => {
  response.set({
    'Content-Security-Policy':
      "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; base-uri 'self'; form-action 'self'",
    'X-Content-Type-Options': 'nosniff',
    // Late data may revise any answer, so a cache must ask each time.
    'Cache-Control': 'no-cache',
  });
  // `fetch` sends no-cache beside If-None-Match, and express would then never answer 304.
  delete request.headers['cache-control'];
  next();
};

const openToAllOrigins: RequestHandler = (request, response, next) => {
  if (response.locals.isOperator) return next();
  response.set({
    'Access-Control-Allow-Origin': '*',
    'Access-Control-Expose-Headers':
      'ETag, Content-Disposition, Content-Range, Ionogrid-Newest-Data, Ionogrid-Warning, Retry-After',
  });
  if (request.method !== 'OPTIONS') return next();
  response.set({
    'Access-Control-Allow-Methods': request.path === '/delays' ? 'POST' : 'GET, HEAD',
    'Access-Control-Allow-Headers': 'Content-Type, If-None-Match, Last-Event-ID, Range',
    'Access-Control-Max-Age': String(PREFLIGHT_LIFE_S),
  });
  response.status(204).end();
};

const parseRays = express.json({ limit: MOST_RAYS * RAY_BYTES });
/** Nest adds no JSON parser of its own if it finds one by name, and the other routes need that. */
const readRays: RequestHandler = (request, response, next) => parseRays(request, response, next);

/** What comes before the controllers: headers, the operator's guard, the queue dashboard and the page. */
export function prepareApi(app: INestApplication): void {
  const server: Express = app.getHttpAdapter().getInstance();
  server.disable('x-powered-by');
  server.use(commonHeaders, compression());
  const guard = operatorsOnly(process.env.IONOGRID_OPERATOR_TOKEN?.trim());
  server.use(OPERATOR_PATHS, guard);
  // Anyone may see the status, and an operator sees all of it.
  server.use('/v1/status', (request, response, next) =>
    request.get('Authorization') ? guard(request, response, next) : next(),
  );
  server.use(['/v1', '/openapi.json'], openToAllOrigins);
  server.use('/v1/delays', readRays);
  server.use('/queues', queueBoard(app.get(Queues), '/queues'));
  server.use(express.static(join(dirname(app.get(ProcessSettings).workerProgram), '..', 'viewer')));
}
