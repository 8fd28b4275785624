import { ApiError, type ErrorBody, graphql, REST_ROOT } from '../api/client';
import { createStore, type Store } from '../state/store';
import { indentJson } from '../ui/format';
import { type Refused, refusedFrom } from './denied-notice';
import { credentials, sendAsOutsider } from './outside-client';

export interface Request {
  readonly verb: string;
  readonly path: string;
  readonly headers: string;
  readonly body: string;
}

export interface Content {
  readonly text: string;
  readonly bytes: number;
  /** Events go on arriving until they are stopped. */
  readonly isOpen: boolean;
}

export interface Exchange {
  readonly request: Request;
  readonly caller: string;
  readonly status: number;
  readonly statusText: string;
  readonly milliseconds: number;
  readonly headers: readonly [string, string][];
  readonly content: Store<Content>;
  readonly signature?: string;
  readonly refused?: Refused;
  readonly stop: () => void;
}

export const MAX_SHOWN = 1024 * 1024;

export function takesBody(verb: string): boolean {
  return verb !== 'GET' && verb !== 'HEAD';
}

function headersIn(text: string): Record<string, string> {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, value = ''] = /^\s*([\w-]+)\s*:(.*)$/.exec(line) ?? [];
      if (!name) throw new ApiError(`A header must be written as "Name: value", not "${line}"`);
      return [name, value.trim()];
    }),
  );
}

/** The server works the signature out for the admin, without running the request. */
async function signatureOf({ verb, path }: Request): Promise<string | undefined> {
  const query =
    'query ($verb: String, $path: String) { explainAccess(verb: $verb, path: $path) { signature } }';
  const answer = await graphql<{ explainAccess: { signature: string } }>(query, { verb, path }).catch(
    () => undefined,
  );
  return answer?.explainAccess.signature;
}

function problemIn(text: string): { signature?: string; verb?: string } | undefined {
  try {
    return (JSON.parse(text) as ErrorBody).errors?.[0];
  } catch {
    return undefined;
  }
}

/** It stops at what can be shown, so that a large file does not fill the memory. */
async function readInto(
  content: Store<Content>,
  reader: ReadableStreamDefaultReader<Uint8Array> | undefined,
): Promise<void> {
  const decoder = new TextDecoder();
  try {
    while (reader && content.get().bytes <= MAX_SHOWN) {
      const { value } = await reader.read();
      if (!value) break;
      const { text, bytes } = content.get();
      content.set({
        text: text + decoder.decode(value, { stream: true }),
        bytes: bytes + value.length,
        isOpen: true,
      });
    }
    await reader?.cancel();
  } finally {
    content.set({ ...content.get(), text: indentJson(content.get().text), isOpen: false });
  }
}

export async function exchange(typed: Request): Promise<Exchange> {
  // A whole URL may be pasted. Whatever it says, the request goes to this server.
  const path = `/${typed.path
    .trim()
    .replace(/^[^?]*?\/structr\/rest\b/, '')
    .replace(/^\/+/, '')}`;
  const request = { ...typed, path };
  const { verb, body } = request;
  const { kind, name } = credentials.get();
  const headers = headersIn(request.headers);
  const signature = await signatureOf(request);
  const startedAt = performance.now();
  const response = await sendAsOutsider(
    verb,
    REST_ROOT + path,
    headers,
    takesBody(verb) && body.trim() ? body : undefined,
  );
  const content = createStore<Content>({ text: '', bytes: 0, isOpen: true });
  const reader = response.body?.getReader();
  const reading = readInto(content, reader);
  if (response.headers.get('content-type')?.startsWith('text/event-stream')) reading.catch(() => undefined);
  else await reading;
  const refused = response.status === 401 ? refusedFrom(problemIn(content.get().text)) : undefined;
  return {
    request,
    caller: { anonymous: 'Anonymous', password: name, token: 'Token' }[kind],
    status: response.status,
    statusText: response.statusText,
    milliseconds: Math.round(performance.now() - startedAt),
    headers: [...response.headers],
    content,
    signature: signature ?? refused?.signature,
    refused,
    stop: () => void reader?.cancel().catch(() => undefined),
  };
}
