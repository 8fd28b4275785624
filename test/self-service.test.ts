import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from '../src';
import { outcome } from './support/client';
import { runSql } from './support/database';
import { Mailbox } from './support/mailbox';
import { ANONYMOUS, numbered, serverForAll, TestServer } from './support/server';

const mailbox = new Mailbox();
const DEAD = [401, 'invalid_token'];
const password = 'a new password';

beforeAll(() => mailbox.start());
afterAll(() => mailbox.stop());

function serverWith(options) {
  const server = new TestServer({
    registrationUrl: 'https://app.example/welcome?from=mail',
    passwordResetUrl: 'https://app.example/#/reset/{token}',
    mailFrom: 'accounts@app.example',
    trustProxy: '127.0.0.1',
    ...options,
  });
  beforeAll(async () => {
    server.options.smtpUrl = mailbox.url;
    await server.start();
    for (const signature of ['_registration', '_resetPassword', '_token'])
      await server.grant(signature, ANONYMOUS.POST);
    await server.grant('User');
  });
  afterAll(() => server.stop());
  return server;
}

/** A server that stops first sends what is waiting. */
async function allMail(server) {
  await server.restart();
  return mailbox.mails.splice(0);
}

describe('by default', () => {
  const server = serverForAll();

  test.each([
    ['/registration', '_registration', 'register'],
    ['/reset-password', '_resetPassword', 'requestPasswordReset'],
  ])('%s is behind the gate, and switched off', async (path, signature, field) => {
    const tokens = async () => [
      outcome(await server.anonymous.post(path, { eMail: 'a@example.org' }))[1],
      outcome(await server.anonymous.post(`${path}/confirm`, { token: 'a', password }))[1],
      (await server.anonymous.graphql(`mutation { ${field}(eMail: "a@example.org") }`)).error.token,
    ];
    expect(await tokens()).toEqual(numbered(3, () => 'grant_missing'));
    await server.grant(signature, ANONYMOUS.POST);
    expect(await tokens()).toEqual(numbered(3, () => 'switched_off'));
  });

  test('switching it on needs a page, a mail server and a sender', async () => {
    await expect(createServer({ database: '', registrationUrl: '/welcome' })).rejects.toThrow(
      /must be an http/,
    );
    await expect(createServer({ database: '', passwordResetUrl: 'https://app.example' })).rejects.toThrow(
      /needs --smtp-url/,
    );
  });
});

describe('switched on', () => {
  const server = serverWith({ logLevel: 'trace', limits: { maxAccountMailsPerHour: 1000 } });
  const { admin, anonymous } = server;
  const signedIn = (login, secret = password) => anonymous.with({ 'x-user': login, 'x-password': secret });
  async function tokenFor(path, eMail, rest = {}) {
    await anonymous.must('POST', path, { eMail, ...rest });
    return (await mailbox.next()).token;
  }

  test('registration makes a user only once the link is used, and it works once', async () => {
    await anonymous
      .with({ 'x-forwarded-host': 'evil.example' })
      .must('POST', '/registration', { eMail: ' Ann@Example.org', name: 'ann' });
    const { to, link, token, text } = await mailbox.next();
    expect([to, link]).toEqual(['ann@example.org', `https://app.example/welcome?from=mail&token=${token}`]);
    expect(text).not.toContain('evil');
    expect(await admin.names('/User')).toEqual(['admin']);
    expect(
      JSON.stringify([await runSql(server.store.database, 'SELECT * FROM sg_mail_token'), server.logs]),
    ).not.toContain(token);

    const races = await Promise.all(
      numbered(3, () => anonymous.post('/registration/confirm', { token, password })),
    );
    expect(races.map(({ status }) => status).sort()).toEqual([201, 401, 401]);
    const { id } = await signedIn('ann@example.org').read('/me');
    expect(await admin.read(`/User/${id}/ui`)).toMatchObject({
      name: 'ann',
      isAdmin: false,
      groups: [],
      owner: null,
    });
  });

  test('a refused confirmation can be tried again, and sets nothing but name and password', async () => {
    const token = await tokenFor('/registration', 'bob@example.org', { name: 'admin' });
    for (const [body, problem] of [
      [{}, 'already_taken'],
      [{ name: 'bob', password: 'short' }, 'too_short'],
      [{ name: 'bob', isAdmin: true }, 'unknown_property'],
      [{ name: 'bob', eMail: 'other@example.org' }, 'unknown_property'],
    ])
      expect(outcome(await anonymous.post('/registration/confirm', { token, password, ...body }))).toEqual([
        422,
        problem,
      ]);
    expect(outcome(await anonymous.post('/reset-password/confirm', { token, password }))).toEqual(DEAD);
    await anonymous.must('POST', '/registration/confirm', { token, password, name: 'bob' });
  });

  test('a name that is taken does not tell the id of its user', async () => {
    const { id } = await server.user('unseen');
    const token = await tokenFor('/registration', 'curious@example.org', { name: 'unseen' });
    const answers = [
      await anonymous.post('/registration/confirm', { token, password }),
      await anonymous.graphql(`mutation { confirmRegistration(token: "${token}", password: "${password}") }`),
    ];
    for (const { text } of answers) {
      expect(text).toContain('already_taken');
      expect(text).not.toContain(id);
    }
  });

  test('a link cannot take over a user who got its address meanwhile', async () => {
    const token = await tokenFor('/registration', 'late@example.org');
    const late = await server.user('late', { eMail: 'late@example.org' });
    expect(outcome(await anonymous.post('/registration/confirm', { token, password }))).toEqual(DEAD);
    await late.read('/me');
  });

  test('a reset sets the password, and ends sessions and all other links', async () => {
    const cat = await server.user('cat', { eMail: 'cat@example.org' });
    const { access_token } = await anonymous.must('POST', '/token', { name: 'cat', password: 'cat secret' });
    const earlier = await tokenFor('/reset-password', 'cat@example.org');
    await anonymous.must('POST', '/reset-password', { eMail: 'CAT@example.org' });
    const { link, token } = await mailbox.next();
    expect(link).toBe(`https://app.example/#/reset/${token}`);
    await cat.read('/me');
    expect(await anonymous.must('POST', '/reset-password/confirm', { token, password })).toEqual([cat.id]);
    expect((await signedIn('cat').read('/me')).id).toBe(cat.id);
    for (const caller of [cat, anonymous.with({ authorization: `Bearer ${access_token}` })])
      expect((await caller.get('/me')).status).toBe(401);
    for (const spent of [token, earlier])
      expect(outcome(await anonymous.post('/reset-password/confirm', { token: spent, password }))).toEqual(
        DEAD,
      );
  });

  test.each([{ eMail: 'moved@example.org' }, { password: 'changed' }, { blocked: true }, { isAdmin: true }])(
    'a reset link dies with %j',
    async (change) => {
      const name = `changed-${Object.keys(change)[0].toLowerCase()}`;
      const { id } = await server.user(name, { eMail: `${name}@example.org` });
      const token = await tokenFor('/reset-password', `${name}@example.org`);
      await admin.must('PUT', `/User/${id}`, change);
      expect(outcome(await anonymous.post('/reset-password/confirm', { token, password }))).toEqual(DEAD);
    },
  );

  test('a template replaces the mail for its locale', async () => {
    await admin.create('MailTemplate', {
      name: 'REGISTRATION_MAIL',
      locale: 'de',
      text: 'Willkommen bei ${site}\n\nHier:\n${link}',
    });
    await anonymous
      .with({ 'accept-language': 'de-AT' })
      .must('POST', '/registration', { eMail: 'de@example.org' });
    expect((await mailbox.next()).text).toMatch(
      /Subject: Willkommen bei app.example\r\n.*\r\n\r\nHier:\r\nhttps:/s,
    );
    await anonymous.must('POST', '/registration', { eMail: 'en@example.org' });
    expect((await mailbox.next()).text).toContain('Subject: Confirm your registration at app.example');
  });

  test('a template is found by the same fallbacks as in scripts', async () => {
    for (const locale of ['zh', 'zh_Hant'])
      await admin.create('MailTemplate', {
        name: 'REGISTRATION_MAIL',
        locale,
        text: `For ${locale}\n\${link}`,
      });
    await anonymous.must('POST', '/registration?_locale=zh_Hant_TW', { eMail: 'tw@example.org' });
    expect((await mailbox.next()).text).toContain('Subject: For zh_Hant\r\n');
  });

  test('GraphQL registers and resets', async () => {
    await anonymous.data('mutation { register(eMail: "dan@example.org") }');
    const { id } = await anonymous.data(
      `mutation { id: confirmRegistration(token: "${(await mailbox.next()).token}", password: "first password", name: "dan") }`,
    );
    await anonymous.data('mutation { requestPasswordReset(eMail: "dan@example.org") }');
    await anonymous.data(
      `mutation { resetPassword(token: "${(await mailbox.next()).token}", password: "${password}") }`,
    );
    expect((await signedIn('dan').read('/me')).id).toBe(id);
  });

  test('answers and statements are the same for every address, and only the right ones get a link', async () => {
    const users = {
      known: { password },
      boss: { password, isAdmin: true },
      barred: { password, blocked: true },
      outsider: {},
    };
    await admin.create(
      'User',
      Object.entries(users).map(([name, rest]) => ({ name, eMail: `${name}@example.org`, ...rest })),
    );
    const linked = [];
    for (const path of ['/registration', '/reset-password']) {
      const seen = new Set();
      for (const name of [...Object.keys(users), 'unknown']) {
        let response;
        const statements = await server.statementsOf(
          async () => (response = await anonymous.post(path, { eMail: `${name}@example.org` })),
        );
        seen.add(
          JSON.stringify([
            response.status,
            response.text,
            statements.filter((one) => !one.includes('sg_denial')),
          ]),
        );
      }
      expect(seen.size).toBe(1);
      linked.push((await allMail(server)).filter(({ link }) => link).map(({ to }) => to));
    }
    expect(linked).toEqual([['unknown@example.org'], ['known@example.org']]);
  });

  test('one mailbox gets three mails an hour, whoever asks', async () => {
    for (let index = 0; index < 5; index++)
      await anonymous
        .with({ 'x-forwarded-for': `192.0.2.${index}` })
        .must('POST', '/registration', { eMail: 'flooded@example.org' });
    expect(await allMail(server)).toHaveLength(3);
  });

  test.each([
    '',
    'nobody',
    'a@example.org, b@example.org',
    'a@example.org\r\nBcc: b@example.org',
    'a\0@example.org',
    5,
    null,
  ])('%j is no address', async (eMail) => {
    expect((await anonymous.post('/registration', { eMail })).status).toBe(422);
  });
});

describe('with tight limits', () => {
  const server = serverWith({
    limits: { maxAccountMailsPerHour: 2 },
    lifetimes: { registrationSeconds: 0.05, passwordResetSeconds: 0.05 },
  });

  test('links expire, and a client that asks too often is told to wait', async () => {
    const { anonymous } = server;
    await server.user('old', { eMail: 'old@example.org' });
    for (const [path, eMail] of [
      ['/registration', 'new@example.org'],
      ['/reset-password', 'old@example.org'],
    ]) {
      await anonymous.must('POST', path, { eMail });
      const { token } = await mailbox.next();
      await sleep(60);
      expect(outcome(await anonymous.post(`${path}/confirm`, { token, password }))).toEqual(DEAD);
    }
    const { status, headers, body } = await anonymous.post('/reset-password', { eMail: 'any@example.org' });
    expect([status, body.errors[0].limit]).toEqual([429, 'maxAccountMailsPerHour']);
    expect(Number(headers.get('retry-after'))).toBeGreaterThan(1700);
    await anonymous
      .with({ 'x-forwarded-for': '192.0.2.1' })
      .must('POST', '/reset-password', { eMail: 'any@example.org' });
  });
});
