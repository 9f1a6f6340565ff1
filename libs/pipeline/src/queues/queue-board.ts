import type { RequestHandler } from 'express';
import type { Queues } from './queues';

/** Bull Board. It only shows: the ledger decides what runs, and would undo a change made here. */
export function queueBoard(queues: Queues, basePath: string): RequestHandler {
  async function create(): Promise<RequestHandler> {
    const { createBullBoard } = await import('@bull-board/api');
    const { BullMQAdapter } = await import('@bull-board/api/bullMQAdapter');
    const { ExpressAdapter } = await import('@bull-board/express');
    const serverAdapter = new ExpressAdapter().setBasePath(basePath);
    const adapters = queues.known().map((queue) => new BullMQAdapter(queue, { readOnlyMode: true }));
    createBullBoard({ queues: adapters, serverAdapter, options: { uiConfig: { boardTitle: 'ionogrid' } } });
    return serverAdapter.getRouter();
  }

  // Made at the first visit, as each queue holds connections and most processes never show it.
  let board: Promise<RequestHandler> | undefined;
  return async (request, response, next) => {
    // The board's own calls have no deadline, and would wait until Redis is back.
    if (!queues.isConnected()) return void response.status(503).type('text').send('Redis does not answer.');
    (await (board ??= create()))(request, response, next);
  };
}
