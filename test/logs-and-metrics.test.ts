import { once } from 'node:events';
import { connect } from 'node:net';
import { outcome } from './support/client';
import { AUDIENCE, TestIssuer } from './support/issuer';
import { Mailbox } from './support/mailbox';
import { ADMIN_PASSWORD, ANONYMOUS, numbered, serverForAll, TestServer } from './support/server';

const METRICS_TOKEN = 'a-token-for-prometheus';
const bearing = ({ anonymous }, token) => anonymous.with({ authorization: `Bearer ${token}` });

describe('at the default level', () => {
  const server = serverForAll();
  const idOf = async (headers, path = '/health') =>
    (await server.anonymous.with(headers).send('GET', path)).headers.get('x-request-id');

  test('every answer has a request id, which is the given one if that is sane', async () => {
    for (const path of ['/health', '/graphql', '/nowhere', '/structr/rest/User', '/%zz'])
      expect([path, await idOf({ 'x-request-id': 'Root=1-5759:e9/8+8' }, path)]).toEqual([
        path,
        'Root=1-5759:e9/8+8',
      ]);
    const made = await Promise.all(
      [{}, {}, ...['', 'a b', '"}', 'x'.repeat(129)].map((id) => ({ 'x-request-id': id }))].map((headers) =>
        idOf(headers),
      ),
    );
    expect(new Set(made).size).toBe(6);
    for (const id of made) expect(id).toMatch(/^[0-9a-f-]{36}$/);
  });

  test('there is no access log, and there are no metrics', async () => {
    expect(await server.logsOf(() => server.admin.read('/me'), 'Request answered')).toEqual([]);
    expect((await server.admin.send('GET', '/metrics')).status).toBe(404);
  });
});

describe('at the level trace', () => {
  const [issuer, mailbox] = [new TestIssuer(), new Mailbox()];
  const server = new TestServer({
    logLevel: 'trace',
    metricsToken: METRICS_TOKEN,
    encryptionKey: 'the encryption key',
  });
  const { admin, anonymous } = server;

  beforeAll(async () => {
    await Promise.all([issuer.start(), mailbox.start()]);
    Object.assign(server.options, {
      oidcIssuer: issuer.url,
      oidcAudience: AUDIENCE,
      smtpUrl: mailbox.url,
      mailFrom: 'a@app.example',
      registrationUrl: 'https://app.example',
    });
    await server.start();
  });
  afterAll(async () => {
    await server.stop();
    issuer.stop();
    await mailbox.stop();
  });

  test('each line of a request has its id, also among other requests', async () => {
    const methods = { onCreate: '{ $.log($.this.name); }', afterCreate: '{ throw new Error($.this.name); }' };
    await server.defineType('Note', {}, { methods });
    const names = numbered(4, (index) => `note${index}`);
    const start = server.logs.length;
    await Promise.all([
      ...names.map((name, index) => {
        const caller = admin.with({ 'x-request-id': name });
        return index % 2
          ? caller.create('Note', { name })
          : caller.data(`mutation { createNote(input: { name: "${name}" }) { id } }`);
      }),
      anonymous.with({ 'x-request-id': 'denied' }).get('/Note?name=private'),
    ]);
    await admin.read('/me');
    const linesOf = (id) => server.logs.slice(start).filter(({ reqId }) => reqId === id);
    for (const name of names) {
      const lines = linesOf(name);
      expect(lines.filter(({ msg }) => msg !== 'sql').map(({ msg }) => msg)).toEqual([
        'Script log',
        'Script failed',
        'Hook failed after the commit',
        'Request answered',
      ]);
      expect(lines.find(({ text }) => text).text).toBe(name);
      expect(lines.filter(({ statement }) => statement?.startsWith('INSERT INTO sg_object'))).toHaveLength(1);
    }
    expect(linesOf('denied').filter(({ msg }) => msg !== 'sql')).toMatchObject([
      { msg: 'Access denied', signature: 'Note' },
      {
        method: 'GET',
        path: '/structr/rest/Note',
        status: 401,
        ms: expect.any(Number),
        address: '127.0.0.1',
        refusal: 'grant_missing',
      },
    ]);
  });

  test('no password, token, key or query value is logged', async () => {
    for (const signature of ['_login', '_token', '_registration'])
      await server.grant(signature, ANONYMOUS.POST);
    await server.grantAll('_apiKeys', 'User');
    await server.defineType('Vault', { code: 'Encrypted' });
    await admin.create('Vault', { code: 'the vault code' });
    await anonymous.must('POST', '/registration', { eMail: 'ann@example.org', name: 'ann' });
    const { token: mailed } = await mailbox.next();
    const login = { name: 'ann', password: 'password-of-ann' };
    await anonymous.must('POST', '/registration/confirm', { token: mailed, password: login.password });
    const tokens = await anonymous.must('POST', '/token', login);
    const renewed = await anonymous.must('POST', `/token?refresh_token=${tokens.refresh_token}`);
    const cookie = (await anonymous.post('/login', login)).headers.get('set-cookie').split(';')[0];
    const { key } = await anonymous.with({ cookie }).must('POST', '/_apiKeys', { name: 'key' });
    const [jwt, foreign] = [await issuer.sign({ sub: 'a' }), await issuer.sign({ sub: 'a', aud: 'other' })];
    const basic = Buffer.from('ann:password-of-ann').toString('base64');
    const callers = [
      ...[key, jwt, foreign, tokens.access_token, renewed.access_token, METRICS_TOKEN].map((token) =>
        bearing(server, token),
      ),
      anonymous.with({ authorization: `Basic ${basic}` }),
      anonymous.with({ 'x-user': 'password-as-name', 'x-password': 'mistyped-password' }),
    ];
    for (const caller of callers) {
      await caller.get('/User?name=searched-value');
      await caller.send('GET', '/metrics?searched-value').catch(() => undefined);
    }
    await anonymous.graphql('mutation { login(name: "ann", password: "password-of-ann") { token } }');
    await anonymous.graphql('mutation { login(password: "password-of-ann" ');
    await anonymous.post('/login', '{"password": "password-of-ann"');
    for (const path of ['/nowhere?searched-value', '/%zz?searched-value']) await anonymous.send('GET', path);
    const socket = connect(new URL(server.url).port, '127.0.0.1');
    socket
      .end('GET /?searched-value HTTP/1.1\r\nX-Password: password-of-ann\r\nbroken header\r\n\r\n')
      .resume();
    await once(socket, 'close');

    const logged = JSON.stringify(server.logs);
    expect(logged).toContain('client error');
    const secrets = [
      ...[
        ADMIN_PASSWORD,
        METRICS_TOKEN,
        login.password,
        'mistyped-password',
        'password-as-name',
        'searched-value',
        '$argon2',
      ],
      ...[
        'the encryption key',
        'the vault code',
        mailed,
        key,
        basic,
        cookie.split('=')[1],
        jwt.split('.')[2],
        foreign.split('.')[2],
      ],
      ...[tokens, renewed].flatMap(({ access_token, refresh_token }) => [access_token, refresh_token]),
    ];
    // A buffer would be logged as a list of numbers.
    expect(
      secrets.filter((secret) => logged.includes(secret) || logged.includes([...Buffer.from(secret)].join())),
    ).toEqual([]);
  });
});

describe('metrics', () => {
  const server = serverForAll({ metricsToken: METRICS_TOKEN, accessLog: true });
  const { admin, anonymous } = server;
  const scrape = async ({ headers }) => (await fetch(`${server.url}/metrics`, { headers })).text();

  test('are for admins and the token only, whatever the grants say, and the token opens nothing else', async () => {
    await server.grant('_metrics', 16383);
    for (const caller of [anonymous, await server.user('ann'), bearing(server, `${METRICS_TOKEN}x`)])
      expect((await caller.send('GET', '/metrics')).status).toBe(401);
    for (const caller of [admin, bearing(server, METRICS_TOKEN)])
      expect(await scrape(caller)).toMatch(/^process_resident_memory_bytes \d+$/m);
    expect(outcome(await bearing(server, METRICS_TOKEN).get('/User'))).toEqual([401, 'invalid_token']);
  });

  test('count requests and refusals, under labels that no client chooses', async () => {
    await server.restart();
    await admin.create('SchemaMethod', { name: 'complain', source: 'error("a", "chosen_token")' });
    await admin.post('/complain');
    for (let index = 0; index < 3; index++) {
      await anonymous.get(`/Chosen${index}`);
      await anonymous.send('GET', `/chosen${index}`);
      await anonymous.graphql('{ users { id } }');
    }
    const text = await scrape(admin);
    expect(
      text
        .split('\n')
        .filter((line) => /^schemagate_(\w+_count|refusals)/.test(line))
        .sort(),
    ).toEqual([
      'schemagate_refusals_total{reason="bad_input"} 1',
      'schemagate_refusals_total{reason="grant_missing"} 6',
      'schemagate_refusals_total{reason="not_found"} 3',
      'schemagate_request_duration_seconds_count{route="/graphql",method="POST",status="2xx"} 3',
      'schemagate_request_duration_seconds_count{route="/structr/rest/*",method="GET",status="4xx"} 3',
      'schemagate_request_duration_seconds_count{route="/structr/rest/*",method="POST",status="2xx"} 1',
      'schemagate_request_duration_seconds_count{route="/structr/rest/*",method="POST",status="4xx"} 1',
      'schemagate_request_duration_seconds_count{route="none",method="GET",status="4xx"} 3',
    ]);
    expect(text).not.toMatch(/chosen/i);
  });

  test('the access log names the user', async () => {
    const { id } = await admin.with({ 'x-request-id': 'who' }).read('/me');
    await admin.read('/me');
    expect(server.logs.filter(({ reqId }) => reqId === 'who')).toMatchObject([
      { level: 30, userId: id, status: 200 },
    ]);
  });
});
