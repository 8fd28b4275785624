import { once } from 'node:events';
import { connect } from 'node:net';
import WebSocket from 'ws';
import { Feed } from '../src/engine/events/feed';
import { socketUrlOf } from './support/events';
import { until } from './support/faults';
import { ANONYMOUS, numbered, serverForAll } from './support/server';

const server = serverForAll();
const joins = jest.spyOn(Feed.prototype, 'join');
const haveAllEnded = () => joins.mock.calls.every(([one]) => one.hasEnded);

const get = (path, ...headers) =>
  [`GET ${path} HTTP/1.1`, 'Host: localhost', ...headers, '', ''].join('\r\n');
const H2C = ['Connection: Upgrade', 'Upgrade: h2c'];
const WEBSOCKET = [
  'Connection: Upgrade',
  'Upgrade: websocket',
  'Sec-WebSocket-Version: 13',
  `Sec-WebSocket-Key: ${Buffer.alloc(16).toString('base64')}`,
];

/** Sends requests without waiting for the answers. */
function pipeline(...requests) {
  const socket = connect(Number(new URL(server.url).port), '127.0.0.1');
  let text = '';
  socket.on('data', (data) => (text += data)).on('error', () => undefined);
  socket.write(requests.join(''));
  return { socket, statuses: () => [...text.matchAll(/HTTP\/1.1 (\d+)/g)].map(([, code]) => Number(code)) };
}

async function openSocket() {
  const socket = new WebSocket(socketUrlOf(server), 'graphql-transport-ws');
  await once(socket, 'open');
  socket.send('{"type":"connection_init"}');
  await once(socket, 'message');
  return socket;
}

beforeAll(async () => {
  await server.defineType('Task');
  await server.grant('Task', ANONYMOUS.GET);
});
beforeEach(() => joins.mockClear());

test.each([
  ['a WebSocket', get('/graphql', ...WEBSOCKET), 101],
  ['another upgrade', get('/health', ...H2C), 200],
])('a request for %s waits for the answers before it', async (_title, last, status) => {
  const { socket, statuses } = pipeline(get('/structr/rest/Task'), get('/structr/rest/User'), last);
  await until(() => statuses().length === 3);
  socket.destroy();
  expect(statuses()).toEqual([200, 401, status]);
});

test('a body is not taken for a request where Node drops headers', async () => {
  const body = get('/health');
  const headers = [...H2C, ...numbered(1100, () => 'a: b'), `Content-Length: ${body.length}`];
  const { socket, statuses } = pipeline(get('/health', ...headers), body);
  await until(() => socket.destroyed || statuses().length === 2);
  socket.destroy();
  expect(statuses()).toEqual([]);
});

test('event streams that share a connection all end with it', async () => {
  const { socket } = pipeline(...numbered(3, () => get('/structr/rest/Task/_events')));
  await until(() => joins.mock.calls.length === 3);
  await Promise.all(joins.mock.results.map(({ value }) => value));
  socket.destroy();
  await until(haveAllEnded);
  expect(joins.mock.calls.map(([one]) => one.hasEnded)).toEqual([true, true, true]);
});

test('subscriptions that shared an id all end with their WebSocket', async () => {
  const socket = await openSocket();
  const subscribe = { type: 'subscribe', id: '1', payload: { query: 'subscription { taskChanged { id } }' } };
  for (const message of [subscribe, { type: 'complete', id: '1' }, subscribe])
    socket.send(JSON.stringify(message));
  await until(() => joins.mock.calls.length === 2);
  await Promise.all(joins.mock.results.map(({ value }) => value));
  socket.close();
  await until(haveAllEnded);
  expect(joins.mock.calls.map(([one]) => one.hasEnded)).toEqual([true, true]);
});
