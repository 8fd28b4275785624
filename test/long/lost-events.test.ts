import { runSql } from '../support/database';
import { openStream, socketClient, subscribe, untilHeard } from '../support/events';
import { until } from '../support/faults';
import { numbered, serverForEach } from '../support/server';

const server = serverForEach({ logLevel: 'trace', limits: { maxScriptMegabytes: 256 } });
const { admin } = server;
const LOST = { errors: [{ token: 'events_lost' }] };
const addTask = (name) => admin.create('Task', { name });
const realNow = performance.now.bind(performance);
let skippedMs;

beforeEach(async () => {
  skippedMs = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => realNow() + skippedMs);
  await server.defineType('Task');
});
afterEach(() => jest.restoreAllMocks());

/** Moves the clock on by 80 s, in steps of which each lets the server renew its claim to the events. */
async function skipOverAMinute(afterStep = async () => {}) {
  for (let step = 0; step < 4; step++) {
    const start = server.logs.length;
    skippedMs += 20_000;
    await until(() =>
      server.logs.slice(start).some(({ statement }) => /DELETE FROM sg_listener/.test(statement)),
    );
    await afterStep();
  }
}

async function expectToHear(events, name) {
  await addTask(name);
  expect(await events.change()).toMatchObject({ kind: 'CREATED', object: { name } });
}

async function expectLoss(events) {
  const { event, data } = await events.next();
  expect([event, JSON.parse(data), await events.next()]).toMatchObject(['error', LOST, 'end']);
}

test('a subscription outlasts a minute while the events can be read', async () => {
  const events = await openStream(admin, '/Task/_events');
  await skipOverAMinute(() => expectToHear(events, 'heard'));
  events.close();
});

test('after a minute in which they cannot, both APIs say so, and a new subscription works', async () => {
  const socket = socketClient(admin);
  const inbox = subscribe(socket, 'subscription { taskChanged { object { name } } }');
  await untilHeard(inbox, addTask);
  const events = await openStream(admin, '/Task/_events');

  await runSql(server.store.database, 'ALTER TABLE sg_event RENAME TO sg_event_away');
  await skipOverAMinute();
  await expectLoss(events);
  expect(await inbox.next()).toMatchObject({ errors: [{ extensions: LOST }] });
  await socket.dispose();

  await runSql(server.store.database, 'ALTER TABLE sg_event_away RENAME TO sg_event');
  const again = await openStream(admin, '/Task/_events');
  await expectToHear(again, 'again');
  again.close();
});

test('more than 64 MiB of events at once end the subscriptions, and a new one works', async () => {
  await admin.create('SchemaMethod', {
    name: 'shout',
    source: 'each(names, broadcast_event(data, message))',
  });
  const events = await openStream(admin, '/structr/EventSource');
  await admin.must('POST', '/shout', { names: numbered(1025, String), message: 'a'.repeat(65_536) });
  await expectLoss(events);

  const again = await openStream(admin, '/structr/EventSource');
  await admin.must('POST', '/shout', { names: ['small'], message: 'b' });
  expect(await again.next()).toEqual({ event: 'small', data: 'b' });
  again.close();
});
