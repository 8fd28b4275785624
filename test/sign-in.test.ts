import { setTimeout as sleep } from 'node:timers/promises';
import { outcome } from './support/client';
import { runSql } from './support/database';
import {
  ADMIN_PASSWORD,
  ANONYMOUS,
  numbered,
  serverForAll,
  serverForEach,
  SIGNED_IN,
} from './support/server';

const basic = (pair) => ({ authorization: `Basic ${Buffer.from(pair).toString('base64')}` });
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const cookieOf = ({ headers }) => ({ cookie: headers.get('set-cookie').split(';')[0] });

describe('with the grants for signing in', () => {
  const server = serverForAll({ logLevel: 'trace' });
  const { admin, anonymous } = server;
  let count = 0;
  let user, credentials;

  beforeAll(async () => {
    await server.grant('User', SIGNED_IN.GET | SIGNED_IN.PUT | ANONYMOUS.GET);
    for (const signature of ['_login', '_token']) await server.grant(signature, ANONYMOUS.POST);
    await server.grant('_logout', SIGNED_IN.POST);
  });
  beforeEach(async () => {
    user = await server.user(`user${++count}`, { eMail: ` User${count}@Example.org ` });
    credentials = { name: `user${count}`, password: `user${count} secret` };
  });

  const WAYS = {
    headers: async () => user,
    basic: async () => anonymous.with(basic(`${credentials.name}:${credentials.password}`)),
    bearer: async () =>
      anonymous.with(bearer((await anonymous.must('POST', '/token', credentials)).access_token)),
    cookie: async () => anonymous.with(cookieOf(await anonymous.post('/login', credentials))),
  };
  const isSignedIn = async (caller) => (await caller.get('/me')).status === 200;

  describe.each(Object.keys(WAYS))('by %s', (way) => {
    test('works on both APIs', async () => {
      const caller = await WAYS[way]();
      expect(await caller.read('/me')).toEqual({
        id: user.id,
        type: 'User',
        name: credentials.name,
        isUser: true,
      });
      expect(await caller.data('{ me { id } }')).toEqual({ me: { id: user.id } });
    });

    test('takes no statement once it is known', async () => {
      const caller = await WAYS[way]();
      await caller.read('/me');
      expect(await server.statementsOf(() => caller.data('{ __typename }'))).toEqual([]);
    });

    test.each([
      ['blocking', () => admin.must('PUT', `/User/${user.id}`, { blocked: true })],
      ['a new password', () => user.must('PUT', '/me', { password: 'another' })],
      ['deletion', () => admin.must('DELETE', `/User/${user.id}`)],
    ])('ends at once with %s', async (_name, change) => {
      const caller = await WAYS[way]();
      expect(await isSignedIn(caller)).toBe(true);
      await change();
      expect(await isSignedIn(caller)).toBe(false);
    });
  });

  test('a password is hashed once, not for each request', async () => {
    const verify = jest.spyOn(
      jest.requireActual('../src/identity/passwords').PasswordVerifier.prototype,
      'verify',
    );
    await Promise.all(numbered(20, () => user.read('/me')));
    expect(verify).toHaveBeenCalledTimes(1);
    verify.mockRestore();
    expect((await user.with({ 'x-password': 'wrong' }).get('/me')).status).toBe(401);
  });

  test('an e-mail address stands for the name, even where another user has it as a name', async () => {
    await server.user(`user${count}@example.org`);
    expect((await user.with({ 'x-user': `user${count}@example.org` }).read('/me')).id).toBe(user.id);
    expect(
      (
        await anonymous.must('POST', '/login', {
          eMail: `USER${count}@example.org`,
          password: credentials.password,
        })
      ).id,
    ).toBe(user.id);
  });

  test('names and passwords may be in any script', async () => {
    const id = await admin.create('User', { name: 'Łucja', password: 'pä:ss 密码' });
    const asSent = (text) => Buffer.from(text).toString('latin1');
    for (const headers of [
      basic('Łucja:pä:ss 密码'),
      { 'x-user': asSent('Łucja'), 'x-password': asSent('pä:ss 密码') },
    ]) {
      expect((await anonymous.with(headers).read('/me')).id).toBe(id);
    }
  });

  test('wrong, unknown, blocked and empty credentials get one answer, even on a public endpoint', async () => {
    const blocked = await server.user('blocked', { blocked: true });
    await admin.create('User', { name: 'passwordless' });
    const callers = [
      user.with({ 'x-password': 'wrong' }),
      user.with({ 'x-user': 'nobody' }),
      blocked,
      anonymous.with({ 'x-user': 'passwordless' }),
      anonymous.with(basic('a\0:b')),
    ];
    const responses = await Promise.all(callers.map((caller) => caller.get('/User')));
    expect(new Set(responses.map(({ status, text }) => status + text)).size).toBe(1);
    expect(outcome(responses[0])).toEqual([401, 'wrong_credentials']);
    expect((await callers[0].graphql('{ __typename }')).code).toBe('UNAUTHENTICATED');
    expect(outcome(await anonymous.get('/me'))).toEqual([403, 'not_signed_in']);
  });

  test('a refresh token works once, and voids its access token', async () => {
    const first = await anonymous.must('POST', '/token', credentials);
    expect(first).toMatchObject({ token_type: 'Bearer', expiration_date: expect.stringMatching(/^\d{13}$/) });
    expect(outcome(await anonymous.with(bearer(first.refresh_token)).get('/me'))).toEqual([
      401,
      'invalid_token',
    ]);
    const second = await anonymous.with({ refresh_token: first.refresh_token }).must('POST', '/token');
    expect([
      await isSignedIn(anonymous.with(bearer(first.access_token))),
      await isSignedIn(anonymous.with(bearer(second.access_token))),
    ]).toEqual([false, true]);
    const races = await Promise.all(
      numbered(4, () => anonymous.post(`/token?refresh_token=${second.refresh_token}`)),
    );
    expect(races.map(({ status }) => status).sort()).toEqual([200, 401, 401, 401]);
  });

  test("signing out ends the session and the user's tokens", async () => {
    const [browser, program] = [await WAYS.cookie(), await WAYS.bearer()];
    expect((await browser.post('/logout')).headers.get('set-cookie')).toMatch(/^schemagate_session=;/);
    expect([await isSignedIn(browser), await isSignedIn(program)]).toEqual([false, false]);
    expect((await browser.post('/login', credentials)).status).toBe(200);
  });

  test('GraphQL signs in and out', async () => {
    const response = await anonymous.graphql(
      'mutation ($name: String!, $password: String!) { login(name: $name, password: $password) { userId token } issueToken(name: $name, password: $password) { refreshToken } }',
      credentials,
    );
    const { login, issueToken } = response.data;
    const { refreshToken } = await anonymous.data(
      `mutation { refreshToken(refreshToken: "${issueToken.refreshToken}") { token } }`,
    );
    const callers = [cookieOf(response), bearer(login.token), bearer(refreshToken.token)].map((headers) =>
      anonymous.with(headers),
    );
    expect(await Promise.all(callers.map(isSignedIn))).toEqual([true, true, true]);
    await callers[0].data('mutation { logout }');
    expect(await Promise.all(callers.map(isSignedIn))).toEqual([false, false, false]);
  });

  test('the cookie is closed to scripts and to requests from other sites', async () => {
    expect((await anonymous.post('/login', credentials)).headers.get('set-cookie')).toMatch(
      /HttpOnly.*SameSite=Lax/,
    );
    const browser = await WAYS.cookie();
    const forgeries = [
      { 'content-type': 'text/plain' },
      { 'content-type': 'application/x-www-form-urlencoded' },
      { origin: 'https://other.example' },
      { origin: 'null' },
      { 'sec-fetch-site': 'same-site' },
    ];
    for (const headers of forgeries) {
      expect(outcome(await browser.with(headers).put('/me', { locale: 'xx' }))).toEqual([
        403,
        'cross_site_request',
      ]);
      expect((await browser.with(headers).graphql('mutation { logout }')).code).toBe('FORBIDDEN');
    }
    expect((await browser.send('GET', '/graphql?query=mutation{logout}')).status).toBe(405);
    expect(
      (await anonymous.with({ origin: 'https://other.example' }).post('/login', credentials)).status,
    ).toBe(403);
    await browser.with({ origin: server.url }).must('PUT', '/me', { locale: 'de' });
  });

  test('repeated failures slow down for a while, also in parallel, and lock nobody for good', async () => {
    await user.read('/me');
    const guesses = await Promise.all(
      numbered(12, (index) => user.with({ 'x-password': `guess ${index}` }).get('/me')),
    );
    expect(guesses.filter(({ status }) => status === 429).length).toBeGreaterThanOrEqual(6);
    expect(guesses.find(({ status }) => status === 429).headers.get('retry-after')).toMatch(/^\d+$/);
    await admin.read('/me');
    let response;
    while ((response = await user.get('/me')).status === 429) await sleep(200);
    expect(response.status).toBe(200);
  });

  test("signing in to a namesake's account clears no failures", async () => {
    const namesake = await server.user(credentials.name.toUpperCase());
    const statuses = [];
    for (let round = 0; round < 2; round++) {
      await admin.must('PUT', `/User/${namesake.id}`, { password: `new ${round}` });
      await namesake.with({ 'x-password': `new ${round}` }).read('/me');
      for (let guess = 0; guess < 4; guess++)
        statuses.push((await user.with({ 'x-password': 'guess' }).get('/me')).status);
    }
    expect(statuses.slice(0, 6)).toEqual([401, 401, 401, 401, 401, 429]);
  });

  test('no secret is readable, searchable, stored or logged as it is', async () => {
    const { access_token: token } = await anonymous.must('POST', '/token', credentials);
    expect(await admin.read(`/User/${user.id}/all`)).not.toHaveProperty('password');
    for (const path of ['/User?password=x', '/User?_sort=password', `/User/${user.id}/password`])
      expect((await admin.get(path)).status).toBeGreaterThanOrEqual(400);
    for (const query of ['{ users { password } }', '{ users(where: { password: { isNull: true } }) { id } }'])
      expect((await admin.graphql(query)).code).toBe('GRAPHQL_VALIDATION_FAILED');
    const [{ password }] = await runSql(
      server.store.database,
      `SELECT password FROM sg_principal WHERE id = '${user.id}'`,
    );
    expect(password).toMatch(/^\$argon2id\$/);
    const kept = JSON.stringify([
      await runSql(server.store.database, 'SELECT * FROM sg_session'),
      server.logs,
    ]);
    for (const secret of [token, credentials.password, password]) expect(kept).not.toContain(secret);
  });
});

describe('on a new database', () => {
  const server = serverForEach({ lifetimes: { sessionSeconds: 1, accessTokenSeconds: 1 } });
  const { admin, anonymous } = server;
  const asAdmin = { name: 'admin', password: ADMIN_PASSWORD };

  test('there are no grants, and only an admin can sign in', async () => {
    expect(await admin.read('/ResourceAccess')).toEqual([]);
    await server.user('ann');
    for (const path of ['/login', '/token']) {
      expect((await anonymous.post(path, asAdmin)).status).toBe(200);
      for (const body of [{ name: 'ann', password: 'ann secret' }, { ...asAdmin, password: 'wrong' }, {}])
        expect(outcome(await anonymous.post(path, body))).toEqual([401, 'grant_missing']);
    }
    expect(
      (await anonymous.data(`mutation { login(name: "admin", password: "${ADMIN_PASSWORD}") { token } }`))
        .login.token,
    ).toMatch(/^\S{43}$/);
  });

  test('sessions and tokens expire, and an expired token can be refreshed', async () => {
    const tokens = await anonymous.must('POST', '/token', asAdmin);
    const [program, browser] = [
      anonymous.with(bearer(tokens.access_token)),
      anonymous.with(cookieOf(await anonymous.post('/login', asAdmin))),
    ];
    await sleep(1100);
    expect([outcome(await program.get('/me')), outcome(await browser.get('/me'))]).toEqual([
      [401, 'invalid_token'],
      [401, 'grant_missing'],
    ]);
    expect((await program.post('/token', { refresh_token: tokens.refresh_token })).status).toBe(200);
  });

  test('the last admin who can sign in stays', async () => {
    for (const change of [{ isAdmin: false }, { blocked: true }, { password: null }, { name: null }])
      expect(outcome(await admin.put('/me', change))).toEqual([409, 'last_admin']);
    expect(outcome(await admin.delete('/User'))).toEqual([409, 'last_admin']);
    const second = await server.user('second', { isAdmin: true });
    await admin.must('DELETE', '/me');
    expect(await second.names('/User')).toEqual(['second']);
  });
});
