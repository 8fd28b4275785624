import { setTimeout as sleep } from 'node:timers/promises';
import { outcome } from './support/client';
import { AUDIENCE, TestIssuer } from './support/issuer';
import { ANONYMOUS, numbered, serverForAll, SIGNED_IN, TestServer } from './support/server';

const from = (caller, address) => caller.with({ 'x-forwarded-for': address });
const guess = ({ anonymous }, address, name) =>
  from(anonymous, address).with({ 'x-user': name, 'x-password': 'guess' }).get('/me');
const limitOf = ({ status, body, headers }) => [
  status,
  body.errors[0].limit,
  Number(headers.get('retry-after')) > 0,
];
const statusesOf = (responses) => responses.map(({ status }) => status);

describe('failed sign-ins', () => {
  const server = serverForAll({ trustProxy: '127.0.0.1', limits: { maxSignInFailuresPerMinute: 3 } });
  const LIMITED = [429, 'maxSignInFailuresPerMinute', true];

  test('one address cannot try many names, also not all at once, and others go on', async () => {
    await server.grant('User');
    const [ann, bob] = [await server.user('ann'), await server.user('bob')];
    await from(ann, '192.0.2.1').read('/me');
    await from(bob, '192.0.2.2').read('/me');
    const guesses = await Promise.all(numbered(30, (index) => guess(server, '192.0.2.1', `name${index}`)));
    // Two are checked at a time, so one more may be under way when the third fails.
    expect([3, 4]).toContain(statusesOf(guesses).filter((status) => status === 401).length);
    expect(limitOf(guesses.find(({ status }) => status !== 401))).toEqual(LIMITED);

    // A right guess must look like a wrong one, unless this address has proved it before.
    expect(limitOf(await from(bob, '192.0.2.1').get('/me'))).toEqual(LIMITED);
    await from(ann, '192.0.2.1').read('/me');
    await from(bob, '192.0.2.3').read('/me');
    for (let round = 0; round < 5; round++) await guess(server, '192.0.2.1', 'ann');
    expect(outcome(await from(ann, '192.0.2.1').get('/me'))).toEqual([429, 'too_many_attempts']);
  });

  test('aliases in one document count one by one', async () => {
    await server.grant('_token', ANONYMOUS.POST);
    const fields = numbered(
      6,
      (index) => `a${index}: issueToken(name: "n${index}", password: "guess") { token }`,
    );
    const { errors, headers } = await from(server.anonymous, '192.0.2.4').graphql(
      `mutation { ${fields.join(' ')} }`,
    );
    expect(errors.map(({ extensions }) => extensions.status)).toEqual([401, 401, 401, 429, 429, 429]);
    expect([errors[5].extensions.code, headers.has('retry-after')]).toEqual(['LIMIT_EXCEEDED', true]);
  });

  test('an IPv6 network counts as one address, and so does an IPv4 address in both spellings', async () => {
    for (const addresses of [
      ['2001:db8::1', '2001:DB8:0:0:1::', '2001:db8::ffff:3', '2001:db8::4', '2001:db8:0:1::1'],
      ['192.0.2.5', '::ffff:192.0.2.5', '192.0.2.5', '::ffff:c000:205', '::ffff:192.0.2.6'],
    ]) {
      const responses = [];
      for (const address of addresses) responses.push(await guess(server, address, address));
      expect(statusesOf(responses)).toEqual([401, 401, 401, 429, 401]);
    }
  });
});

describe('password checks', () => {
  const server = serverForAll({
    trustProxy: '127.0.0.1',
    limits: { maxParallelSignIns: 1, maxWaitingSignIns: 2 },
  });

  test('wait in a bounded queue, which known callers pass by', async () => {
    await server.admin.read('/me');
    const [known, ...guesses] = await Promise.all([
      sleep(5).then(() => server.admin.get('/me')),
      ...numbered(60, (index) => guess(server, `192.0.2.${index}`, 'admin')),
    ]);
    expect(known.status).toBe(200);
    expect(new Set(statusesOf(guesses))).toEqual(new Set([401, 429]));
    expect(limitOf(guesses.find(({ status }) => status === 429))).toEqual([429, 'maxWaitingSignIns', true]);
    expect((await guess(server, '192.0.2.99', 'admin')).status).toBe(401);
  });
});

describe('requests', () => {
  const server = serverForAll({
    trustProxy: '127.0.0.1',
    corsOrigins: '*',
    limits: { maxRequestsPerMinute: 30 },
  });

  test('are limited for each address on both APIs, until the time that the answer names', async () => {
    const caller = from(server.anonymous, '192.0.2.1').with({ origin: 'https://app.example' });
    const responses = await Promise.all(
      numbered(40, () => caller.send('GET', '/graphql?query={__typename}')),
    );
    expect(statusesOf(responses).filter((status) => status === 200).length).toBeGreaterThanOrEqual(30);
    expect(responses.find(({ status }) => status === 429).body.errors[0].extensions.code).toBe(
      'LIMIT_EXCEEDED',
    );
    let refused;
    while ((refused = await caller.get('/me')).status !== 429);
    expect(limitOf(refused)).toEqual([429, 'maxRequestsPerMinute', true]);
    expect(refused.headers.get('access-control-allow-origin')).toBe('*');
    expect((await caller.send('GET', '/health')).status).toBe(200);
    await from(server.admin, '192.0.2.2').read('/me');
    await sleep(1000 * Number(refused.headers.get('retry-after')));
    expect((await caller.get('/me')).status).toBe(401);
  });
});

describe('on a second instance', () => {
  const issuer = new TestIssuer();
  const [first, second] = [new TestServer(), new TestServer()];
  const there = (headers) => second.anonymous.with(headers);
  const bearer = (token) => there({ authorization: `Bearer ${token}` });

  beforeAll(async () => {
    await issuer.start();
    Object.assign(first.options, { oidcIssuer: issuer.url, oidcAudience: AUDIENCE });
    await first.start();
    Object.assign(second.options, first.options, { database: first.store.database });
    await second.start();
    await first.grantAll('_logout', '_apiKeys');
    for (const signature of ['_login', '_token']) await first.grant(signature, ANONYMOUS.POST);
  });
  afterAll(async () => {
    await second.stop();
    await first.stop();
    issuer.stop();
  });

  const signOut = (caller) => [caller, () => first.anonymous.with(caller.headers).must('POST', '/logout')];
  const CASES = {
    token: async ({ login }) =>
      signOut(bearer((await first.anonymous.must('POST', '/token', login)).access_token)),
    cookie: async ({ login }) =>
      signOut(
        there({
          cookie: (await first.anonymous.post('/login', login)).headers.get('set-cookie').split(';')[0],
        }),
      ),
    async outsideToken({ group }) {
      const caller = bearer(await issuer.sign({ sub: 'outsider' }));
      await caller.data('{ __typename }');
      const [{ id }] = await first.admin.read('/User?_sort=createdDate&_order=desc');
      await first.admin.must('PUT', `/Group/${group}`, { members: [id] });
      return signOut(caller);
    },
    async apiKey({ user }) {
      const { id, key } = await user.must('POST', '/_apiKeys', { name: 'key' });
      return [bearer(key), () => user.must('DELETE', `/_apiKeys/${id}`)];
    },
    password: ({ user }) => [
      there(user.headers),
      () => first.admin.must('PUT', `/User/${user.id}`, { password: 'another' }),
    ],
    membership: ({ user, group }) => [
      there(user.headers),
      () => first.admin.must('PUT', `/Group/${group}`, { members: [] }),
    ],
    grant: ({ user, grant }) => [
      there(user.headers),
      () => first.admin.must('DELETE', `/ResourceAccess/${grant}`),
    ],
  };

  test.each(Object.keys(CASES))('a revoked %s has ended within a second', async (name) => {
    const user = await first.user(name);
    const group = await first.admin.create('Group', { name, members: [user.id] });
    const grant = await first.grant('Group', SIGNED_IN.GET, { visibleToPublicUsers: false });
    await first.admin.share('ResourceAccess', grant, group, ['read']);
    const [caller, revoke] = await CASES[name]({
      user,
      group,
      grant,
      login: { name, password: `${name} secret` },
    });
    await caller.read('/Group');
    await revoke();
    // What counts is when a request was sent, so a slow machine cannot fail this.
    const deadline = Date.now() + 1000;
    for (let sentAt = Date.now(); (await caller.get('/Group')).status === 200; sentAt = Date.now()) {
      expect(sentAt).toBeLessThan(deadline);
      await sleep(20);
    }
    expect((await caller.get('/Group')).status).toBe(401);
  });
});
