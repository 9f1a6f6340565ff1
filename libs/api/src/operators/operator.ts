import { ForbiddenException, UnauthorizedException } from '@nestjs/common';
import type { Request, RequestHandler } from 'express';
import { createHash, timingSafeEqual } from 'node:crypto';

/** These, and all below them, need the token. */
export const OPERATOR_PATHS = ['/v1/replays', '/v1/withdrawals', '/v1/trace', '/queues'];

/** Digests are of one length, so comparing them does not give away the token's. */
function digestOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

function tokenOf(request: Request): string {
  const [, scheme = '', value = ''] = /^(bearer|basic) +(.+)$/i.exec(request.get('Authorization') ?? '') ?? [];
  if (scheme.toLowerCase() !== 'basic') return value;
  const login = Buffer.from(value, 'base64').toString();
  return login.slice(login.indexOf(':') + 1);
}

/** A browser adds a remembered Basic password to requests that another site causes. */
function isCrossSiteWrite(request: Request): boolean {
  if (request.method === 'GET' || request.method === 'HEAD') return false;
  const [site, origin] = [request.get('Sec-Fetch-Site'), request.get('Origin')];
  if (site) return site !== 'same-origin';
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === request.get('Host'));
}

export function operatorsOnly(token: string | undefined): RequestHandler {
  return (request, response, next) => {
    response.set({ 'Cache-Control': 'no-store', 'X-Frame-Options': 'DENY' });
    if (!token) {
      throw new ForbiddenException(
        'The operator routes and the queue dashboard are off. To turn them on, set IONOGRID_OPERATOR_TOKEN to a long secret, and restart.',
      );
    }
    if (isCrossSiteWrite(request)) throw new ForbiddenException('Changes are not taken from another site.');
    if (!timingSafeEqual(digestOf(tokenOf(request)), digestOf(token))) {
      response.set('WWW-Authenticate', ['Basic realm="ionogrid", charset="UTF-8"', 'Bearer realm="ionogrid"']);
      throw new UnauthorizedException(
        'Give the operator token as a Bearer token, or as the password with any user name.',
      );
    }
    response.locals.isOperator = true;
    next();
  };
}
