import { createClient } from 'graphql-ws';
import WebSocket from 'ws';

/** What has arrived, to be taken in order. */
class Inbox {
  items = [];
  wake = undefined;

  put(item) {
    this.items.push(item);
    this.wake?.();
  }

  async next() {
    while (this.items.length === 0) await new Promise((resolve) => (this.wake = resolve));
    return this.items.shift();
  }

  async take(count) {
    const taken = [];
    while (taken.length < count) taken.push(await this.next());
    return taken;
  }
}

export function socketUrlOf({ url }) {
  return `${url.replace(/^http/, 'ws')}/graphql`;
}

/** A graphql-ws client that sends a caller's headers as its connection parameters. */
export function socketClient(client, { headers, ...options } = {}) {
  return createClient({
    url: socketUrlOf(client.server),
    webSocketImpl: class extends WebSocket {
      constructor(url, protocols) {
        super(url, protocols, { headers });
      }
    },
    connectionParams: client.headers,
    retryAttempts: 0,
    ...options,
  });
}

/** Its items are the value of the one root field, `{ errors }`, or `{ closed }` with the socket's close code. */
export function subscribe(socket, query, variables?) {
  const inbox = new Inbox();
  const close = socket.subscribe(
    { query, variables },
    {
      next: ({ data, errors }) => inbox.put(errors ? { errors } : Object.values(data)[0]),
      error: (errors) => inbox.put(Array.isArray(errors) ? { errors } : { closed: errors.code }),
      complete: () => undefined,
    },
  );
  return Object.assign(inbox, { close });
}

/** The protocol does not say when a subscription stands, so this repeats a change until it is heard. */
export async function untilHeard(inbox, change) {
  let count = 0;
  while (inbox.items.length === 0) {
    await change(`probe ${count++}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  if (inbox.items[0].errors || inbox.items[0].closed) throw new Error(JSON.stringify(inbox.items[0]));
  await change('last probe');
  while (!JSON.stringify(await inbox.next()).includes('last probe'));
}

/** Server-sent events. Its items are `{ event, data }`, and `'end'` once the stream has ended. */
export async function openStream(client, path) {
  const abort = new AbortController();
  const url = client.server.url + (path.startsWith('/structr') ? path : `/structr/rest${path}`);
  const response = await fetch(url, { headers: client.headers, signal: abort.signal });
  const inbox = Object.assign(new Inbox(), {
    response,
    close: () => abort.abort(),
    change: async () => JSON.parse((await inbox.next()).data),
  });
  if (response.ok) void readEvents(response, inbox);
  return inbox;
}

async function readEvents(response, inbox) {
  let text = '';
  try {
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
      const blocks = (text + chunk).split('\n\n');
      text = blocks.pop();
      for (const lines of blocks.map((block) => block.split('\n'))) {
        const field = (name) =>
          lines.filter((line) => line.startsWith(name)).map((line) => line.slice(name.length));
        if (field('data: ').length > 0)
          inbox.put({ event: field('event: ')[0], data: field('data: ').join('\n') });
      }
    }
  } catch {
    // A cut connection is an end too.
  }
  inbox.put('end');
}
