import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { copyRules } from '../engine/copy-rules';
import type { Engine } from '../engine/engine';
import { randomSecret } from '../identity/passwords';
import { DEFAULT_LIFETIMES, startSession } from '../identity/sessions';
import { type EngineSettings, openEngine, serveEngine } from '../server';

export interface Answer {
  readonly status: number;
  readonly body: {
    readonly result?: unknown;
    readonly data?: unknown;
    readonly message?: string;
    readonly errors?: readonly { message?: string; extensions?: { code?: string } }[];
  };
}

/** A throwaway server with the rules of a real database and none of its data. */
export interface Scratch {
  readonly engine: Engine;
  /** Without a user, the request is anonymous. */
  send(userId: string | undefined, method: string, path: string, body?: unknown): Promise<Answer>;
}

export async function withScratchServer<T>(
  source: EngineSettings,
  userNames: readonly string[],
  work: (scratch: Scratch) => Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'schemagate-test-'));
  try {
    const { engine, log } = await openEngine({
      database: join(folder, 'scratch.db'),
      sqliteDriver: source.sqliteDriver,
      logLevel: 'warn',
      encryptionKey: randomSecret(),
    });
    const server = await serveEngine(engine, log, {});
    try {
      const { engine: original } = await openEngine({ ...source, mustExist: true });
      await copyRules(original, engine, userNames).finally(() => original.close());
      const url = await server.listen({ port: 0 });
      return await work({ engine, send: (...request) => send(engine, url, ...request) });
    } finally {
      await server.close();
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function send(
  engine: Engine,
  url: string,
  userId: string | undefined,
  method: string,
  path: string,
  body?: unknown,
): Promise<Answer> {
  const session =
    userId &&
    (await engine.database.write('shared', (connection) =>
      startSession(connection, userId, 'token', DEFAULT_LIFETIMES),
    ));
  const headers = {
    'content-type': 'application/json',
    ...(session && { authorization: `Bearer ${session.secret}` }),
  };
  const response = await fetch(url + path, {
    method,
    headers,
    body: body === undefined ? undefined : JSON.stringify(body),
  });
  return { status: response.status, body: JSON.parse((await response.text()) || '{}') as Answer['body'] };
}
