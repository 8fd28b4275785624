import { setTimeout as sleep } from 'node:timers/promises';
import { outcome } from './support/client';
import { runSql } from './support/database';
import { MISSING_ID, numbered, serverForAll, SIGNED_IN } from './support/server';

const server = serverForAll({ logLevel: 'trace' });
const { admin, anonymous } = server;
const bearing = ({ key }) => anonymous.with({ authorization: `Bearer ${key}` });
const issue = (caller, wish = {}) => caller.must('POST', '/_apiKeys', { name: 'nightly', ...wish });
const REFUSED = [401, 'invalid_token'];
let users = 0;
let user;

beforeAll(() => server.grantAll('User', '_logout'));
beforeEach(async () => (user = await server.user(`user${++users}`)));

test('keys are closed until granted, verb by verb, on both APIs', async () => {
  const documents = [
    '{ _apiKeys { id } }',
    'mutation { issueApiKey(name: "a") { key } }',
    `mutation { revokeApiKey(id: "${MISSING_ID}") }`,
  ];
  const verdicts = async () => [
    (await user.get('/_apiKeys')).status,
    (await user.post('/_apiKeys', { name: 'a' })).status,
    (await user.delete(`/_apiKeys/${MISSING_ID}`)).status,
    ...(await Promise.all(documents.map(async (document) => (await user.graphql(document)).code))),
  ];
  expect(await verdicts()).toEqual([401, 401, 401, 'FORBIDDEN', 'FORBIDDEN', 'FORBIDDEN']);
  const grant = await server.grant('_apiKeys', SIGNED_IN.GET);
  expect(await verdicts()).toEqual([200, 401, 401, undefined, 'FORBIDDEN', 'FORBIDDEN']);
  await admin.must('PUT', `/ResourceAccess/${grant}`, { flags: 16383 });
  expect(await verdicts()).toEqual([200, 201, 404, undefined, undefined, 'NOT_FOUND']);
  expect(outcome(await anonymous.get('/_apiKeys'))).toEqual([403, 'not_signed_in']);
});

describe('with the grant', () => {
  beforeAll(() => server.grant('_apiKeys'));

  test('a key is shown once, stored as a hash, acts as its user, and ends when revoked', async () => {
    const { key, ...listed } = await issue(user);
    const program = bearing({ key });
    expect(listed).toEqual({
      id: expect.any(String),
      name: 'nightly',
      userId: user.id,
      createdAt: expect.any(String),
      expiresAt: null,
    });
    expect(await user.read('/_apiKeys')).toEqual([listed]);
    expect(JSON.stringify(await runSql(server.store.database, 'SELECT * FROM sg_api_key'))).not.toContain(
      key.slice(4),
    );
    expect((await program.read('/me')).id).toBe(user.id);
    expect(await server.statementsOf(() => program.data('{ __typename }'))).toEqual([]);
    await user.must('POST', '/logout');
    await program.read('/me');
    await user.must('DELETE', `/_apiKeys/${listed.id}`);
    expect(outcome(await program.get('/me'))).toEqual(REFUSED);
    expect(await user.read('/_apiKeys')).toEqual([]);
  });

  test('revocation ends an open stream of events', async () => {
    const issued = await issue(user);
    const stream = await fetch(`${server.url}/structr/rest/User/_events`, {
      headers: bearing(issued).headers,
    });
    await user.must('DELETE', `/_apiKeys/${issued.id}`);
    expect(await stream.text()).toMatch(/event: error\n.*invalid_token/);
  });

  test('GraphQL issues, lists and revokes', async () => {
    const expiresAt = '2999-01-01T00:00:00.000Z';
    const { issueApiKey } = await user.data(
      `mutation { issueApiKey(name: "ci", expiresAt: "${expiresAt}") { id key } }`,
    );
    expect(await bearing(issueApiKey).data('{ me { id } _apiKeys { name expiresAt } }')).toEqual({
      me: { id: user.id },
      _apiKeys: [{ name: 'ci', expiresAt }],
    });
    await user.data(`mutation { revokeApiKey(id: "${issueApiKey.id}") }`);
    expect((await bearing(issueApiKey).graphql('{ me { id } }')).code).toBe('UNAUTHENTICATED');
  });

  test('a key expires, and cannot issue one that lasts longer', async () => {
    await user.read('/me');
    const end = Date.now() + 1500;
    const program = bearing(await issue(user, { expiresAt: new Date(end).toISOString() }));
    expect(outcome(await program.post('/_apiKeys', { name: 'for ever' }))).toEqual([
      403,
      'api_key_not_enough',
    ]);
    await sleep(end - Date.now() + 10);
    expect(outcome(await program.get('/me'))).toEqual(REFUSED);
  });

  test.each([
    ['blocking', () => admin.must('PUT', `/User/${user.id}`, { blocked: true })],
    ['a new password', () => user.must('PUT', '/me', { password: 'another' })],
    ['deletion', () => admin.must('DELETE', `/User/${user.id}`)],
  ])('a key ends with %s', async (_name, change) => {
    const program = bearing(await issue(user));
    await program.read('/me');
    await change();
    expect(outcome(await program.get('/me'))).toEqual(REFUSED);
  });

  test('a key can give its user a password, also through nested input, which an admin can take back', async () => {
    await server.defineType('Note');
    await server.grant('Note', SIGNED_IN.POST);
    const writes = [
      (program, password) => program.must('PUT', '/me', { password }),
      (program, password) => program.must('POST', '/Note', { owner: { id: user.id, password } }),
    ];
    for (const [index, write] of writes.entries()) {
      const password = `chosen by key ${index}`;
      await write(bearing(await issue(admin, { userId: user.id })), password);
      const holder = anonymous.with({ 'x-user': `user${users}`, 'x-password': password });
      expect((await holder.read('/me')).id).toBe(user.id);
      await admin.must('PUT', `/User/${user.id}`, { password: null });
      expect(outcome(await holder.get('/me'))).toEqual([401, 'wrong_credentials']);
    }
  });

  test("only admins reach another user's keys", async () => {
    const robot = await admin.create('User', { name: 'robot' });
    const issued = await issue(admin, { userId: robot });
    expect(outcome(await user.get(`/_apiKeys?userId=${robot}`))).toEqual([403, 'admin_required']);
    expect(outcome(await user.post('/_apiKeys', { name: 'a', userId: robot }))).toEqual([
      403,
      'admin_required',
    ]);
    expect((await user.delete(`/_apiKeys/${issued.id}`)).status).toBe(404);
    expect((await bearing(issued).read('/me')).name).toBe('robot');
    expect(await admin.names(`/_apiKeys?userId=${robot}`)).toEqual(['nightly']);
    await admin.must('DELETE', `/_apiKeys/${issued.id}`);
    expect(outcome(await bearing(issued).get('/me'))).toEqual(REFUSED);
    for (const userId of [await admin.create('Group', { name: 'robots' }), 'a\0'])
      expect((await admin.post('/_apiKeys', { name: 'a', userId })).status).toBe(404);
  });

  test('bad wishes are refused, and so is the 101st key', async () => {
    const wishes = [
      { name: null },
      { name: ' ' },
      { name: 'a\0' },
      { name: 5 },
      { expiresAt: 'soon' },
      { expiresAt: '' },
      { expiresAt: '2001-01-01T00:00:00Z' },
      { expires: '2999-01-01' },
    ];
    for (const wish of wishes)
      expect([wish, (await user.post('/_apiKeys', { name: 'a', ...wish })).status]).toEqual([wish, 422]);
    await user.data(
      `mutation { ${numbered(100, (index) => `k${index}: issueApiKey(name: "a") { id }`).join(' ')} }`,
    );
    expect((await user.post('/_apiKeys', { name: 'a' })).body.errors).toMatchObject([
      { limit: 'maxApiKeys' },
    ]);
  });
});

test("an application's own names stay its own", async () => {
  for (const name of ['ApiKey', 'Change', 'Registration']) await server.defineType(name);
  await admin.create('registration', { name: 'mine' });
  expect(await admin.data('{ apiKeys { id } changes { id } registrations { name } }')).toEqual({
    apiKeys: [],
    changes: [],
    registrations: [{ name: 'mine' }],
  });
  expect(outcome(await admin.post('/_registration', {}))).toEqual([503, 'switched_off']);
});
