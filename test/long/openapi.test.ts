import Ajv from 'ajv/dist/2020';
import { buildSchema } from 'graphql';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { hasChinook, idOf, loadChinook } from '../support/chinook';
import { openStream } from '../support/events';
import { imported } from '../support/folders';
import { Mailbox } from '../support/mailbox';
import { conformingClient, documentOf, faultFinder, operationsIn, verdictsOn } from '../support/openapi';
import { runCommand } from '../support/process';
import { ANONYMOUS, MISSING_ID, serverForAll, SIGNED_IN, TestServer } from '../support/server';

const VALID = { valid: true };

describe('an application with every kind of attribute', () => {
  const server = serverForAll({ encryptionKey: 'a key for the tests' });
  const { admin, anonymous } = server;
  const values = {
    name: 'Apollo',
    code: 'A1',
    size: 3,
    big: '9007199254740993',
    ratio: 0.5,
    isOpen: true,
    due: '2024-03-01T09:30:00Z',
    day: '2024-03-01',
    state: 'open',
    tags: ['a'],
    states: ['done'],
    pin: '1234',
    iban: 'DE00',
    salary: 7,
  };
  let ann, ids;

  beforeAll(async () => {
    const project = await server.defineType(
      'Project',
      {
        code: { propertyType: 'String', notNull: true, format: '[A-Z]\\d' },
        size: 'Integer',
        big: 'Long',
        ratio: 'Double',
        isOpen: 'Boolean',
        due: 'Date',
        day: { propertyType: 'Date', format: 'yyyy-MM-dd' },
        state: {
          propertyType: 'Enum',
          format: 'open, done',
          description: 'Where <script>it</script> stands',
        },
        tags: 'StringArray',
        states: { propertyType: 'EnumArray', format: 'open, done' },
        pin: 'Password',
        iban: 'Encrypted',
        salary: 'Integer',
        shout: { propertyType: 'Function', readFunction: 'upper(this.name)' },
      },
      {
        methods: {
          close: { source: 'this', parameters: [{ name: 'why', parameterType: 'String' }] },
          tally: { source: '1', isStatic: true, httpVerb: 'GET', returnRawResult: true },
          hush: { source: '1', isPrivate: true },
        },
      },
    );
    await server.defineType(
      'Moonshot',
      { chance: 'Double' },
      { extendsClass: project, views: { public: 'chance' } },
    );
    await server.defineType('Chore', { effort: 'Integer', remark: 'String' });
    await server.relate('Project.steps', '1:*', 'Chore.goal');
    await admin.create('SchemaProperty', [
      { schemaNode: project, name: 'stepCount', propertyType: 'Count', format: 'steps' },
      { schemaNode: project, name: 'stepNames', propertyType: 'Notion', format: 'steps, name' },
    ]);
    await admin.create('SchemaMethod', { name: 'ping', source: '"pong"' });
    await server.defineView('Project', 'info', 'id, state, steps');
    await server.defineView('Project', 'payroll', 'salary');
    await server.defineView('Chore', 'info', 'effort, goal');
    ann = await server.user('ann');
    const owner = ann.id;
    const chore = await admin.create('Chore', { name: 'Fuel', effort: 2, owner });
    ids = {
      Chore: chore,
      Project: await admin.create('Project', { ...values, steps: [chore], owner }),
      User: owner,
    };
    ids.Moonshot = await admin.create('Moonshot', { code: 'B2', chance: 0.1, owner });
  });

  beforeEach(async () => {
    await server.clearGrants();
    await server.grant('_openapi', SIGNED_IN.GET);
  });

  test('the document and the page need the grant _openapi', async () => {
    for (const path of ['', '.json', '.html']) {
      const { body } = await anonymous.send('GET', `/structr/openapi${path}`);
      expect(body.errors).toEqual([{ token: 'grant_missing', signature: '_openapi', verb: 'GET' }]);
    }
    expect(operationsIn(await documentOf(ann))).toEqual([]);
    const explanation = await admin.read(`/_explain?user=${ann.id}&verb=GET&path=/structr/openapi`);
    expect(JSON.stringify(explanation)).toContain('"signature":"_openapi"');
  });

  test('an outside validator accepts it, and would refuse a broken one', async () => {
    await server.grantAll(
      'Project',
      'Project/Steps',
      'Project/Size',
      'Project/Close/_Info',
      '/',
      '_schema/Chore',
    );
    const document = await documentOf(admin);
    const broken = { ...document, components: { ...document.components, responses: {} } };
    const verdicts = await verdictsOn(document, await documentOf(ann), broken);
    expect(verdicts).toMatchObject([VALID, VALID, { valid: false }]);

    // The schema of OpenAPI 3.1 looks neither into schemas nor for repeated ids.
    const ajv = new Ajv();
    expect(Object.values(document.components.schemas).filter((one) => !ajv.validateSchema(one))).toEqual([]);
    const names = Object.values(document.paths).flatMap((item) =>
      Object.values(item).map((one) => one.operationId),
    );
    expect(new Set(names).size).toBe(names.length);
  });

  test.each([false, true])('every GET answers as described, with structrCompatibility %s', async (isOn) => {
    await admin.data(
      `mutation { updateSchemaSettings(input: { structrCompatibility: ${isOn} }) { __typename } }`,
    );
    const document = await documentOf(admin);
    const send = conformingClient(admin, document);
    const reads = operationsIn(document).filter(
      (operation) =>
        operation.startsWith(isOn ? 'GET /Project/' : 'GET ') &&
        !/_content|_explain|_events|EventSource/.test(operation),
    );
    let answered = 0;
    for (const operation of reads) {
      const type = operation.split('/')[1];
      const id = ids[type] ?? (type === '{id}' ? ids.Project : (await admin.get(`/${type}`)).result?.[0]?.id);
      if (id === undefined && operation.includes('{id}')) continue;
      expect([operation, (await send(operation, { id })).status]).toEqual([operation, 200]);
      answered++;
    }
    expect(answered).toBeGreaterThan(isOn ? 10 : 150);
    await admin.data(
      'mutation { updateSchemaSettings(input: { structrCompatibility: false }) { __typename } }',
    );
  });

  test('writes, methods, sign-in and errors are as described', async () => {
    const send = conformingClient(admin, await documentOf(admin));
    const [id] = (await send('POST /Project', {}, values)).result;
    const steps = [
      [200, 'PUT /Project/{id}', { size: null, steps: { add: [] } }],
      [200, 'PATCH /Project?_by=id', [{ id, size: 4 }]],
      [200, 'GET /Project/_aggregate?_groupBy=state&_groupBy=owner&_sum=big&_avg=size&_min=day&_max=due'],
      [201, 'POST /Project/{id}/steps', { name: 'Launch', effort: 1 }],
      [200, 'GET /Project/{id}/info?_outputNestingDepth=0'],
      [200, 'GET /Project/all?_pageSize=1&_serializeNulls=false'],
      [200, 'DELETE /Project/{id}/steps?effort=1'],
      [200, 'PUT /Project/{id}/steps', []],
      [200, 'POST /Project/{id}/close', { why: 'done' }],
      [200, 'POST /ping', {}],
      [200, 'PUT /Project/{id}/_access/{principalId}', { allowed: ['read'] }],
      [200, 'GET /Project/{id}/_access'],
      [200, 'DELETE /Project/{id}/_access/{principalId}'],
      [200, 'POST /token', { name: 'admin', password: admin.headers['x-password'] }],
      [200, 'POST /login', { name: 'admin', password: admin.headers['x-password'] }],
      [200, 'POST /logout'],
      [422, 'POST /Project', { code: 'wrong' }],
      [400, 'GET /Project?nothing=1'],
      [200, 'DELETE /Project/{id}'],
      [404, 'GET /Project/{id}'],
    ];
    for (const [status, operation, payload] of steps) {
      const response = await send(operation, { id, principalId: ann.id }, payload);
      expect([operation, response.status]).toEqual([operation, status]);
    }
    expect((await conformingClient(ann, await documentOf(admin))('GET /Project')).status).toBe(401);
  });

  test('versions and events are as described', async () => {
    const document = await documentOf(admin);
    const { get, put } = document.paths['/structr/rest/Chore/{id}'];
    expect(get.responses[200].headers).toHaveProperty('ETag');
    expect(put.parameters).toContainEqual({ $ref: '#/components/parameters/ifMatch' });

    const stream = await openStream(admin, '/Chore/info/_events');
    const id = await admin.create('Chore', { effort: 5 });
    const described = document.paths['/structr/rest/Chore/info/_events'].get.responses[200].content;
    const { $ref } =
      described[stream.response.headers.get('content-type').split(';')[0]].schema['x-event-data'];
    const faultsIn = faultFinder(document);
    expect(faultsIn($ref, await stream.change())).toEqual([]);

    const { headers } = await admin.get(`/Chore/${id}`);
    const send = conformingClient(admin.with({ 'if-match': headers.get('etag') }), document);
    expect((await send('PUT /Chore/{id}', { id }, { effort: 6 })).status).toBe(200);
    expect((await send('DELETE /Chore/{id}', { id })).status).toBe(412);
    await admin.must('DELETE', `/Chore/${id}`);
    const [, deletion] = [await stream.change(), await stream.change()];
    stream.close();
    expect([deletion.kind, faultsIn($ref, deletion)]).toEqual(['DELETED', []]);
    expect(faultsIn($ref, { ...deletion, kind: 'LOST' })).not.toEqual([]);
  });

  test('it lists exactly the operations that the gate lets the caller use', async () => {
    await server.grant('Project/_Info', SIGNED_IN.GET);
    await server.grant('Chore/_id', SIGNED_IN.GET | SIGNED_IN.DELETE);
    await server.grant('Project/Close', SIGNED_IN.POST);
    await server.grant('Project/Size', SIGNED_IN.PUT);
    await server.grant('Project/_access', SIGNED_IN.GET);
    await server.grant('_token', ANONYMOUS.POST);
    await server.grant('Moonshot', ANONYMOUS.ALL);
    await server.grant('Ping', SIGNED_IN.POST, { visibleToPublicUsers: false });
    await server.grant('ResourceAccess');
    const listed = operationsIn(await documentOf(ann));
    expect(listed).toEqual([
      'POST /token',
      'GET /Chore/{id}',
      'DELETE /Chore/{id}',
      'GET /Project/info',
      'GET /Project/{id}/info',
      'PUT /Project/{id}/size',
      'GET /Project/info/_aggregate',
      'GET /Project/info/_events',
      'POST /Project/{id}/close',
      'GET /Project/{id}/_access',
    ]);

    const all = operationsIn(await documentOf(admin)).filter((one) =>
      /^\w+ \/(Project|Chore|ping)\b/.test(one),
    );
    for (const operation of all) {
      const [verb, path] = operation.replace(/\{\w+\}/g, MISSING_ID).split(' ');
      // Only the status is read, as a stream has no end.
      const response = await fetch(`${server.url}/structr/rest${path}`, {
        method: verb,
        headers: ann.headers,
      });
      await response.body.cancel();
      const isDenied = response.status === 401;
      expect([operation, isDenied]).toEqual([operation, !listed.includes(operation)]);
    }
  });

  test('it names no type, view, attribute or method that the grants do not open', async () => {
    await server.grant('Project/_Info', SIGNED_IN.GET);
    await server.grant('Project', SIGNED_IN.ALL & ~SIGNED_IN.GET);
    await server.grant('Project/Steps', SIGNED_IN.POST | SIGNED_IN.DELETE);
    const document = await documentOf(ann);
    const page = await (await fetch(`${server.url}/structr/openapi.html`, { headers: ann.headers })).text();
    for (const text of [JSON.stringify(document), page]) {
      const has = (word) => new RegExp(`\\b${word}\\b`).test(text);
      expect(['state', 'steps', 'effort', 'goal'].filter((word) => !has(word))).toEqual([]);
      const closed = 'Chore Moonshot chance salary payroll remark pin iban shout stepNames tally hush ping';
      expect(closed.split(' ').filter(has)).toEqual([]);
    }

    const send = conformingClient(ann, document);
    expect((await send('GET /Project/{id}/info', { id: ids.Project })).result.steps).toMatchObject([
      { effort: 2 },
    ]);
    const filters = document.paths['/structr/rest/Project/info'].get.parameters
      .map(({ $ref }) => document.components.parameters[$ref.split('/').pop()].name)
      .filter((name) => !name.startsWith('_'));
    expect(filters.sort()).toEqual(['id', 'state', 'steps']);
  });

  test('it follows the schema, and stays the same for whoever cannot see the change', async () => {
    await server.grant('Chore', SIGNED_IN.ALL);
    const before = await documentOf(ann);
    const secret = { schemaNode: { name: 'Chore' }, name: 'bonus', propertyType: 'Integer' };
    await admin.create('SchemaProperty', secret);
    await server.defineType('Vault', { gold: 'Integer' }, { methods: { open: '1' } });
    await server.relate('Chore.vault', '*:1', 'Vault.chores');
    expect(await documentOf(ann)).toEqual(before);
    expect(operationsIn(await documentOf(admin))).toContain('POST /Vault/{id}/open');

    await server.defineView('Chore', 'public', 'bonus');
    const after = await documentOf(ann);
    expect(after.components.schemas.Chore.properties.bonus).toEqual({
      type: ['integer', 'null'],
      format: 'int32',
    });
    expect(after.info.version).not.toBe(before.info.version);
  });

  test('a browser gets a page that can run and load nothing', async () => {
    const accept = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8';
    const response = await fetch(`${server.url}/structr/openapi`, { headers: { ...admin.headers, accept } });
    const page = await response.text();
    const [, style] = /<style>([^]*)<\/style>/.exec(page);
    const hash = createHash('sha256').update(style).digest('base64');
    expect(response.headers.get('content-type')).toBe('text/html; charset=utf-8');
    expect(response.headers.get('content-security-policy')).toContain(
      `default-src 'none'; style-src 'sha256-${hash}';`,
    );
    expect(page).toContain('/structr/rest/Project/{id}/close');
    expect(page).toContain('Where &#60;script&#62;it');
    expect(page).not.toMatch(/<script|\bsrc=|url\(|@import/);
    const targets = new Set([...page.matchAll(/ id="([^"]*)"/g)].map(([, id]) => `#${id}`));
    const links = new Set([...page.matchAll(/ href="([^"]*)"/g)].map(([, href]) => href));
    expect([...links].filter((href) => !targets.has(href))).toEqual(['openapi.json']);
  });

  test('the command prints the SDL, and the document for anyone', async () => {
    await server.grantAll('Project/_Info');
    const run = (...args) => runCommand(['schema', '--database', server.store.database, ...args]);
    const [sdl, forAnn, forNobody] = await Promise.all([
      run(),
      run('--openapi', '--as-user', 'ann', '--server-url', server.url),
      run('--openapi', '--as-user', 'nobody'),
    ]);
    expect(buildSchema(sdl.output).getQueryType().getFields()).toHaveProperty('moonshots');
    expect(JSON.parse(forAnn.output)).toEqual(await documentOf(ann));
    expect(forNobody).toEqual({ status: 1, output: '', errors: 'error: there is no user "nobody"\n' });
  });
});

describe('further ways to sign in', () => {
  const mailbox = new Mailbox();
  const server = new TestServer();
  beforeAll(async () => {
    await Promise.all([mailbox.start(), server.start()]);
    await server.grant('_openapi', ANONYMOUS.GET);
    for (const signature of ['_registration', '_resetPassword'])
      await server.grant(signature, ANONYMOUS.POST);
  });
  afterAll(() => server.stop().then(() => mailbox.stop()));

  test('API keys are as described', async () => {
    const send = conformingClient(server.admin, await documentOf(server.admin));
    const { result } = await send('POST /_apiKeys', {}, { name: 'ci', expiresAt: '2999-01-01T00:00:00Z' });
    expect((await send('GET /_apiKeys')).result).toHaveLength(1);
    expect((await send('DELETE /_apiKeys/{id}', result)).status).toBe(200);
  });

  test('registration, password reset and the issuer appear once they are switched on', async () => {
    const before = await documentOf(server.anonymous);
    expect([operationsIn(before), before.components.securitySchemes.openIdConnect]).toEqual([[], undefined]);
    const page = 'http://127.0.0.1/page';
    Object.assign(server.options, {
      ...{ registrationUrl: page, passwordResetUrl: page, mailFrom: 'app@app.example', smtpUrl: mailbox.url },
      ...{ oidcIssuer: mailbox.url.replace('smtp', 'http'), oidcAudience: 'app' },
    });
    await server.restart();
    const document = await documentOf(server.anonymous);
    const forAdmin = await documentOf(server.admin);
    expect(await verdictsOn(document, forAdmin)).toEqual([VALID, VALID]);
    expect(forAdmin.security).toContainEqual({ openIdConnect: [] });

    const send = conformingClient(server.anonymous, document);
    for (const [path, status] of Object.entries({ '/_registration': 201, '/_resetPassword': 200 })) {
      await send(`POST ${path}`, {}, { eMail: 'ann@app.example' });
      const body = { token: (await mailbox.next()).token, password: 'a new password' };
      expect((await send(`POST ${path}/confirm`, {}, body)).status).toBe(status);
    }
  });
});

describe('real applications', () => {
  const server = serverForAll();

  test('the sample is valid, and answers an anonymous caller as described', async () => {
    await imported(server, join(__dirname, '../../schema'));
    await server.grant('_openapi', ANONYMOUS.GET);
    const document = await documentOf(server.anonymous);
    expect(await verdictsOn(document, await documentOf(server.admin))).toEqual([VALID, VALID]);
    const { result } = await conformingClient(
      server.anonymous,
      document,
    )('GET /SampleApplication/CustomView');
    expect(result).not.toHaveLength(0);
  });

  (hasChinook ? test : test.skip)('Chinook is valid, and answers as described', async () => {
    await loadChinook(server);
    const document = await documentOf(server.admin);
    expect(await verdictsOn(document)).toEqual([VALID]);
    const send = conformingClient(server.admin, document);
    for (const type of ['Track', 'Invoice', 'Employee', 'Playlist'])
      expect((await send(`GET /${type}/all?_pageSize=5`)).result).toHaveLength(5);
    expect((await send('GET /Album/{id}/tracks', { id: idOf('Album', 1) })).result).toHaveLength(10);
  });
});
