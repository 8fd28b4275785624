import { UnsecuredJWT } from 'jose';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from '../src';
import { outcome } from './support/client';
import { imported, OWN_CONF, scratchFolders } from './support/folders';
import { AUDIENCE, TestIssuer } from './support/issuer';
import { numbered, SIGNED_IN, TestServer } from './support/server';

const issuer = new TestIssuer();
const newFolder = scratchFolders();
const bearing = (server, token) => server.anonymous.with({ authorization: `Bearer ${token}` });
const REFUSED = [401, 'invalid_token'];

beforeAll(() => issuer.start());
afterAll(() => issuer.stop());

async function serverWith(options) {
  const server = await new TestServer({ oidcIssuer: issuer.url, oidcAudience: AUDIENCE, ...options }).start();
  await server.grantAll('User', '_logout');
  return server;
}

describe('a token from the issuer', () => {
  let server, admin;
  const as = async (claims, key?) => bearing(server, await issuer.sign(claims, key));
  const recordOf = async (caller) => admin.read(`/User/${(await caller.read('/me')).id}/ui`);
  const groupsOf = async (caller) => (await recordOf(caller)).groups.map(({ name }) => name).sort();

  beforeAll(async () => {
    server = await serverWith({
      logLevel: 'trace',
      oidcGroupsClaim: 'realm.roles',
      oidcGroups: 'staff=Staff, ops=Operators, gone=Missing',
    });
    ({ admin } = server);
    await admin.create('Group', [{ name: 'Staff' }, { name: 'Operators' }, { name: 'Board' }]);
  });
  afterAll(() => server.stop());

  test('makes one user for its subject, also when first used many times at once, and works on both APIs', async () => {
    const claims = { sub: 'a', preferred_username: 'ann', email: 'Ann@example.org', email_verified: true };
    const callers = await Promise.all(numbered(3, () => as(claims)));
    const users = await Promise.all([...callers, ...callers].map((caller) => caller.read('/me')));
    expect(new Set(users.map(({ id }) => id)).size).toBe(1);
    expect(await recordOf(callers[0])).toMatchObject({
      name: 'ann',
      eMail: 'ann@example.org',
      isAdmin: false,
    });
    expect(await (await as({ sub: 'a', preferred_username: 'renamed' })).data('{ me { id } }')).toEqual({
      me: { id: users[0].id },
    });
  });

  test('takes no statement and no fetch once it is known', async () => {
    const caller = await as({ sub: 'quiet', realm: { roles: ['staff'] } });
    await caller.read('/me');
    const { fetches } = issuer;
    expect(await server.statementsOf(() => caller.data('{ __typename }'))).toEqual([]);
    expect(issuer.fetches).toBe(fetches);
  });

  test('never leads to an existing user or an admin by a name, an address or a claim', async () => {
    const bob = await server.user('bob', { eMail: 'bob@example.org', isAdmin: true });
    for (const [index, claims] of [
      { preferred_username: 'bob', email: 'bob@example.org', email_verified: true },
      { preferred_username: 'bob@example.org', email: 'free@example.org', email_verified: 'false' },
      { preferred_username: 'admin', isAdmin: true, email: 'free@example.org' },
      { sub: bob.id },
    ].entries()) {
      const user = await recordOf(await as({ sub: `intruder${index}`, ...claims }));
      expect(user).toMatchObject({
        isAdmin: false,
        eMail: null,
        name: expect.stringMatching(/-[0-9a-f]{10}$/),
      });
      expect(user.id).not.toBe(bob.id);
    }
  });

  test('the same subject at another issuer is another user', async () => {
    const other = await new TestIssuer().start();
    const second = await new TestServer({
      database: server.store.database,
      oidcIssuer: other.url,
      oidcAudience: AUDIENCE,
    }).start();
    const there = await bearing(second, await other.sign({ sub: 'twin' })).read('/me');
    await second.stop();
    other.stop();
    expect((await (await as({ sub: 'twin' })).read('/me')).id).not.toBe(there.id);
  });

  test('the newest token decides the mapped groups, and no others', async () => {
    await server.defineType('Secret');
    const [staff, board] = await Promise.all(
      ['Staff', 'Board'].map(async (name) => (await admin.read(`/Group?name=${name}`))[0].id),
    );
    await admin.share(
      'ResourceAccess',
      await server.grant('Secret', SIGNED_IN.GET, { visibleToPublicUsers: false }),
      staff,
      ['read'],
    );
    const first = await as({
      sub: 'g',
      realm: { roles: ['staff', 'ops', 'Board', 'gone', 'constructor', 7] },
    });
    expect((await first.get('/Secret')).status).toBe(200);
    expect(await groupsOf(first)).toEqual(['Operators', 'Staff']);

    await admin.must('PUT', `/Group/${board}`, { members: [(await first.read('/me')).id] });
    const second = await as({ sub: 'g', realm: { roles: 'ops' } });
    expect(outcome(await second.get('/Secret'))).toEqual([401, 'grant_missing']);
    expect(outcome(await first.get('/Secret'))).toEqual([401, 'grant_missing']);
    expect(await groupsOf(second)).toEqual(['Board', 'Operators']);
    expect(await groupsOf(await as({ sub: 'g' }))).toEqual(['Board']);
    expect(await admin.names('/Group?_sort=name')).toEqual(['Board', 'Operators', 'Staff']);
  });

  test('is refused unless issuer, audience, times, subject, algorithm and signature are right', async () => {
    const now = Date.now() / 1000;
    const [own] = issuer.keys;
    const [head, , signature] = (await issuer.sign({ sub: 'x' })).split('.');
    const wrongClaims = [
      ...[
        { iss: `${issuer.url}/` },
        { aud: 'another' },
        { aud: undefined },
        { exp: now - 1 },
        { exp: undefined },
      ],
      ...[
        { nbf: now + 300 },
        { iat: now + 300 },
        { iat: undefined },
        { sub: undefined },
        { sub: '' },
        { sub: 5 },
        { sub: 'a\0' },
        { events: {} },
      ],
    ];
    const tokens = [
      ...(await Promise.all(wrongClaims.map((claims) => issuer.sign({ sub: 'x', ...claims })))),
      await issuer.sign({ sub: 'x' }, await issuer.newKey('RS256', own.kid)),
      await issuer.sign({ sub: 'x' }, { alg: 'HS256', kid: own.kid, privateKey: Buffer.from(own.jwk.n) }),
      new UnsecuredJWT(issuer.claims({ sub: 'x' })).encode(),
      [head, (await issuer.sign({ sub: 'y' })).split('.')[1], signature].join('.'),
      'a.b.c',
      '.',
    ];
    const users = await admin.names('/User');
    for (const token of tokens)
      expect([token, outcome(await bearing(server, token).get('/me'))]).toEqual([token, REFUSED]);
    expect(await admin.names('/User')).toEqual(users);
    expect((await bearing(server, tokens[1]).graphql('{ __typename }')).code).toBe('UNAUTHENTICATED');
    expect((await (await as({ sub: 'x', aud: ['another', AUDIENCE] })).get('/me')).status).toBe(200);
  });

  test('stops working when it expires, although it is remembered, and ends an open stream', async () => {
    const end = Date.now() + 2500;
    const caller = await as({ sub: 'brief', exp: end / 1000 });
    await caller.read('/me');
    const stream = await fetch(`${server.url}/structr/rest/User/_events`, { headers: caller.headers });
    expect(await stream.text()).toMatch(/event: error\n.*has expired/);
    expect(outcome(await caller.get('/me'))).toEqual(REFUSED);
  });

  test('a blocked user stays out, whatever token they bring', async () => {
    const caller = await as({ sub: 'blocked' });
    const { id } = await caller.read('/me');
    await admin.must('PUT', `/User/${id}`, { blocked: true });
    expect(outcome(await caller.get('/me'))).toEqual(REFUSED);
    expect(outcome(await (await as({ sub: 'blocked' })).get('/me'))).toEqual(REFUSED);
    await admin.must('PUT', `/User/${id}`, { blocked: false });
    expect(outcome(await caller.get('/me'))).toEqual(REFUSED);
    expect((await (await as({ sub: 'blocked' })).read('/me')).id).toBe(id);
  });

  test('its user cannot give themself a password, which would outlast the issuer', async () => {
    const caller = await as({ sub: 'stayer' });
    expect(outcome(await caller.put('/me', { password: 'for later' }))).toEqual([403, 'admin_required']);
    await caller.must('PUT', '/me', { locale: 'de' });
  });

  test("an import warns before it gives rights to its user's name", async () => {
    await (await as({ sub: 'squatter', preferred_username: 'chief' })).read('/me');
    const grants = [{ signature: 'User', flags: 1, grantees: [{ name: 'chief', allowed: 'read' }] }];
    const folder = newFolder({ ...OWN_CONF, 'security/grants.json': grants });
    expect(await imported(server, folder, { dryRun: true })).toContainEqual(
      expect.stringMatching(/^warning Principals.*chief/),
    );
  });

  test('signing out and deletion end the tokens issued so far', async () => {
    const first = await as({ sub: 'leaver' });
    const { id } = await first.read('/me');
    await first.must('POST', '/logout');
    expect(outcome(await first.get('/me'))).toEqual(REFUSED);
    const second = await as({ sub: 'leaver' });
    expect((await second.read('/me')).id).toBe(id);
    await admin.must('DELETE', `/User/${id}`);
    expect(outcome(await second.get('/me'))).toEqual(REFUSED);
    expect((await (await as({ sub: 'leaver' })).read('/me')).id).not.toBe(id);
  });

  test('unknown keys do not flood the issuer', async () => {
    const [stranger, { fetches }] = [await issuer.newKey(), issuer];
    for (let round = 0; round < 10; round++)
      expect(outcome(await (await as({ sub: 'x' }, stranger)).get('/me'))).toEqual(REFUSED);
    expect(issuer.fetches - fetches).toBeLessThanOrEqual(2);
  });
});

describe("the issuer's keys", () => {
  let server;
  const statusOf = async (token) => outcome(await bearing(server, token).get('/me'));
  beforeEach(async () => (server = await serverWith({ oidcKeySeconds: 0.2 })));
  afterEach(() => (Object.assign(issuer, { isDown: false, discovery: {} }), server.stop()));

  test('a new one works, and a withdrawn one stops working', async () => {
    const old = await issuer.sign({ sub: 'a' });
    expect(await statusOf(old)).toEqual([200, undefined]);
    issuer.keys = [await issuer.newKey()];
    await sleep(250);
    expect(await statusOf(await issuer.sign({ sub: 'a' }))).toEqual([200, undefined]);
    expect(await statusOf(old)).toEqual(REFUSED);
  });

  test('without any the answer is 503, and known ones outlast an outage', async () => {
    const token = await issuer.sign({ sub: 'a' });
    issuer.isDown = true;
    expect(await statusOf(token)).toEqual([503, 'issuer_unavailable']);
    for (const isDown of [false, true, true]) {
      issuer.isDown = isDown;
      await sleep(250);
      expect(await statusOf(token)).toEqual([200, undefined]);
    }
  });

  test('a discovery document for another issuer is not believed', async () => {
    issuer.discovery = { issuer: `${issuer.url}/other` };
    expect(await statusOf(await issuer.sign({ sub: 'a' }))).toEqual([503, 'issuer_unavailable']);
    expect(server.logs).toContainEqual(
      expect.objectContaining({ error: expect.stringContaining('another issuer') }),
    );
  });
});

test.each([
  [{ oidcIssuer: 'http://id.example', oidcAudience: 'a' }, /must be an https URL/],
  [{ oidcIssuer: 'https://id.example' }, /needs --oidc-audience/],
  [{ oidcAudience: 'a' }, /need --oidc-issuer/],
  [{ oidcIssuer: 'https://id.example', oidcAudience: 'a', oidcGroups: 'staff' }, /value=Group/],
  [{ oidcIssuer: 'https://id.example', oidcAudience: 'a', oidcGroups: '{"staff": 1}' }, /value=Group/],
])('%j is refused before the database is opened', async (options, message) => {
  await expect(createServer({ database: '', ...options })).rejects.toThrow(message);
});
