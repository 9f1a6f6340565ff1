import { messageOf, UserError } from '@ionogrid/common';
import { ProcessSettings } from '@ionogrid/pipeline';
import { Status } from '@ionogrid/store';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { Response } from 'express';
import { STATUS_CODES } from 'node:http';
import { Busy } from './admission';

const RETRY_AFTER_S = 5;

/** Answers every error as RFC 9457's problem+json. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(
    private readonly settings: ProcessSettings,
    private readonly status: Status,
  ) {}

  async catch(error: unknown, host: ArgumentsHost): Promise<void> {
    const response = host.switchToHttp().getResponse<Response>();
    const [status, detail] = await this.explain(error);
    if (response.headersSent) return void response.destroy();
    if (status === 503 || error instanceof Busy)
      response.set('Retry-After', String(error instanceof Busy ? error.retryAfterS : RETRY_AFTER_S));
    response.status(status).type('application/problem+json');
    response.json({ type: 'about:blank', title: STATUS_CODES[status], status, detail });
  }

  private async explain(error: unknown): Promise<[status: number, detail: string]> {
    if (error instanceof HttpException) return [error.getStatus(), error.message];
    if (error instanceof UserError) return [400, error.message];
    // Express's own refusals, as of a body that is too large.
    const { status = 500 } = Object(error) as { status?: number };
    if (status >= 400 && status < 500) return [status, messageOf(error)];
    // A lost database fails a query in too many ways to tell from the error.
    if (!(await this.status.databaseAnswers())) return [503, 'The database does not answer. Try again shortly.'];
    this.settings.log.error({ err: error }, `A request failed: ${messageOf(error)}`);
    return [500, "The request failed. The publisher's log gives the cause."];
  }
}
