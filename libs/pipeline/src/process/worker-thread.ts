import { setAddedLeapSeconds } from '@ionogrid/gnss';
import { on } from 'node:events';
import type { MessagePort } from 'node:worker_threads';

const ITEMS_AHEAD = 32;

interface Call {
  task: string;
  input: never;
  leapSeconds: number[];
  /** Present if the task's items are to be streamed. */
  port?: MessagePort;
}

async function send(items: AsyncIterable<unknown>, port: MessagePort): Promise<void> {
  const replies = on(port, 'message');
  let sent = 0;
  for await (const value of items) {
    port.postMessage({ value });
    if (++sent > ITEMS_AHEAD && (await replies.next()).value[0] === 'enough') return;
  }
  port.postMessage({ done: true });
}

/** The other end of `Workers`: a worker thread's program exports what this gives. */
export function serveTasks(tasks: Record<string, (input: never) => unknown>): (call: Call) => unknown {
  return ({ task, input, port, leapSeconds }) => {
    setAddedLeapSeconds(leapSeconds);
    return port ? send(tasks[task](input) as AsyncIterable<unknown>, port) : tasks[task](input);
  };
}
