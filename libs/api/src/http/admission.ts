import {
  type CallHandler,
  type ExecutionContext,
  HttpException,
  Injectable,
  type NestInterceptor,
} from '@nestjs/common';
import type { Request, Response } from 'express';
import { from, lastValueFrom, type Observable } from 'rxjs';
import { Gate } from './gate';

/** For each process. docs/querying/http.md states them. */
const REQUESTS_PER_S = 500;
const BURST = 1000;
const RETRY_AFTER_S = { rate: 1, backlog: 5 };

/** A refusal that says when to come back. */
export class Busy extends HttpException {
  constructor(
    message: string,
    status: 429 | 503,
    readonly retryAfterS = RETRY_AFTER_S.backlog,
  ) {
    super(message, status);
  }
}

/** Keeps readers from taking the time that the pipeline needs. Operators and the probes are never held up. */
@Injectable()
export class Admission implements NestInterceptor {
  /** Costly requests queue separately, so that a flood of pictures does not hold up a receiver's query. */
  private readonly gates = { quick: new Gate(4, 256), costly: new Gate(2, 32), bulk: new Gate(2, 4) };
  private tokens = BURST;
  private filledAtMs = performance.now();

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const [request, response] = context.getArgs<[Request, Response]>();
    if (!/^\/v1\//i.test(request.path) || response.locals.isOperator) return next.handle();
    if (!this.takeToken())
      throw new Busy(
        `This service takes ${REQUESTS_PER_S} requests a second. Ask more slowly.`,
        429,
        RETRY_AFTER_S.rate,
      );
    const gate = this.gates[kindOf(request)];
    if (gate.isFull) throw new Busy('Too many requests of this kind are waiting. Try again shortly.', 503);
    const gone = new AbortController();
    response.once('close', () => gone.abort());
    return from(gate.pass(() => lastValueFrom(next.handle()), gone.signal));
  }

  private takeToken(): boolean {
    const nowMs = performance.now();
    this.tokens = Math.min(BURST, this.tokens + ((nowMs - this.filledAtMs) / 1000) * REQUESTS_PER_S);
    this.filledAtMs = nowMs;
    return this.tokens >= 1 && this.tokens-- > 0;
  }
}

function kindOf({ path, query }: Request): 'quick' | 'costly' | 'bulk' {
  if (/^\/v1\/(day|range|tec)\b/i.test(path)) return 'bulk';
  const isRendered = (query.format ?? 'json') !== 'json';
  return isRendered || /^\/v1\/(delays|forecast|status|station-days|stations\/)/i.test(path) ? 'costly' : 'quick';
}
