import { setTimeout as sleep } from 'node:timers/promises';
import { withPostgres } from '../../scripts/with-postgres';
import { outcome } from '../support/client';
import { onPostgres } from '../support/database';
import { openStream, socketClient, subscribe, untilHeard } from '../support/events';
import { stageForEach, until, upload } from '../support/faults';
import { ADMIN_PASSWORD, ANONYMOUS, numbered } from '../support/server';

const stage = stageForEach();
const UNAVAILABLE = [503, 'database_unavailable'];

const healthOf = async ({ anonymous }) => (await anonymous.send('GET', '/health')).status;
const nameIn = ({ data }) => JSON.parse(data).object.name;

(onPostgres ? describe : describe.skip)('PostgreSQL', () => {
  test('that stops or crashes means 503, and then all goes on without a restart', () =>
    withPostgres({ isDurable: true }, async (postgres) => {
      const server = await stage.serve(postgres.url);
      const { admin, anonymous } = server;
      await server.defineType('Note');
      await server.defineType('Entry');
      await server.grant('Note', ANONYMOUS.GET);
      const credentials = { name: 'admin', password: ADMIN_PASSWORD };
      const { access_token } = await anonymous.must('POST', '/token', credentials);
      const bearer = anonymous.with({ authorization: `Bearer ${access_token}` });
      const socket = subscribe(
        stage.keep(socketClient(bearer)),
        'subscription { noteChanged { object { name } } }',
      );
      await untilHeard(socket, (name) => admin.create('Note', { name }));
      const stream = stage.keep(await openStream(bearer, '/Note/_events'));

      for (const mode of ['fast', 'immediate']) {
        const answers = new Map();
        const writers = numbered(8, async (writer) => {
          for (let count = 0, status = 201; status === 201; count++) {
            const name = `${mode} ${writer} ${count}`;
            const answer = await admin.post('/Entry', [{ name }, { name }]);
            answers.set(name, outcome(answer).join());
            status = answer.status;
          }
        });
        await until(() => answers.size > 20);
        postgres.stop(mode);
        await Promise.all(writers);
        await until(async () => (await healthOf(server)) === 503);
        const refused = [
          await anonymous.get('/Note'),
          await bearer.get('/Note'),
          await admin.post('/Note', { name: 'refused' }),
          await admin.post('/SchemaNode', { name: 'Refused' }),
          await anonymous.post('/token', credentials),
          await upload(admin, 'refused.txt', 'refused'),
        ];
        for (const answer of refused)
          expect([...outcome(answer), answer.headers.get('retry-after')]).toEqual([...UNAVAILABLE, '1']);
        const { status, error } = await admin.graphql('{ notes { id } }');
        expect([status, error.token]).toEqual(UNAVAILABLE);

        postgres.start();
        await bearer.create('Note', { name: mode });
        expect(await healthOf(server)).toBe(200);
        expect([(await socket.next()).object.name, nameIn(await stream.next())]).toEqual([mode, mode]);
        const stored = await admin.names('/Entry');
        const copiesAfter = { '201,': [2], '503,database_unavailable': [0], '503,outcome_unknown': [0, 2] };
        for (const [name, answer] of answers) {
          expect(Object.keys(copiesAfter)).toContain(answer);
          expect(copiesAfter[answer]).toContain(stored.filter((other) => other === name).length);
        }
      }
    }));

  test('that one instance cannot reach: it honours no stale grant, and then catches up on events', async () => {
    const database = await stage.database();
    const network = await stage.network(database);
    const [near, far] = await Promise.all([stage.serve(database), stage.serve(network.database)]);
    await near.defineType('Note');
    await near.grant('Note', ANONYMOUS.GET);
    expect((await far.anonymous.get('/Note')).status).toBe(200);
    const stays = stage.keep(await openStream(far.admin, '/Note/_events'));
    const ends = stage.keep(await openStream(far.anonymous, '/Note/_events'));

    network.mode = 'down';
    await near.clearGrants();
    for (const name of ['one', 'two']) await near.admin.create('Note', { name, visibleToPublicUsers: true });
    await sleep(1000);
    expect(outcome(await far.anonymous.get('/Note'))).toEqual(UNAVAILABLE);
    network.mode = 'working';
    const answerOf = async () => outcome(await far.anonymous.get('/Note'));
    expect(await until(() => answerOf().then((answer) => answer[0] !== 503 && answer))).toEqual([
      401,
      'grant_missing',
    ]);
    expect((await stays.take(2)).map(nameIn)).toEqual(['one', 'two']);
    expect(await ends.next()).toEqual({ event: 'error', data: expect.stringContaining('grant_missing') });
  });

  test('whose answer to a commit is lost: the client is told so, and the write is not run again', async () => {
    const network = await stage.network(await stage.database());
    const { admin } = await stage.serve(network.database);
    network.mode = 'losingCommit';
    expect(outcome(await admin.post('/Group', { name: 'REST' }))).toEqual([503, 'outcome_unknown']);
    network.mode = 'losingCommit';
    const { error } = await admin.graphql('mutation { createGroup(input: { name: "GraphQL" }) { id } }');
    expect(error.token).toBe('outcome_unknown');
    network.mode = 'losingCommit';
    expect(outcome(await admin.post('/SchemaNode', { name: 'Note' }))).toEqual([503, 'outcome_unknown']);
    expect([await admin.names('/Group?_sort=name'), await admin.names('/Note')]).toEqual([
      ['GraphQL', 'REST'],
      [],
    ]);
  });

  test('that falls silent means 503 too, and no request that hangs', async () => {
    const network = await stage.network(await stage.database());
    const server = await stage.serve(network.database, { SCHEMAGATE_MAX_QUERY_MILLISECONDS: '2000' });
    expect(await server.admin.names('/User')).toEqual(['admin']);
    network.mode = 'silent';
    expect(outcome(await server.admin.get('/User'))).toEqual(UNAVAILABLE);
    network.mode = 'working';
    expect(await server.admin.names('/User')).toEqual(['admin']);
  });
});
