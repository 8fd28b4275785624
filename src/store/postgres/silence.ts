import type { Client, PoolClient } from 'pg';

const GRACE_MS = 5000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * PostgreSQL ends a statement at its time limit, so a longer silence means that it or the network is gone. TCP would
 * take many minutes to notice. Cutting the connection fails the statements like any outage.
 */
export async function cutIfSilent<T>(client: PoolClient, limitMs: number, answer: Promise<T>): Promise<T> {
  let isAnswered = false;
  const cut = (): unknown => isAnswered || (client as unknown as Client).connection.stream.destroy();
  // If it is this process that stood still, the answer is waiting, and is read first.
  const timer = setTimeout(() => setImmediate(cut), Math.min(limitMs + GRACE_MS, LONGEST_TIMER_MS));
  try {
    return await answer;
  } finally {
    isAnswered = true;
    clearTimeout(timer);
  }
}
