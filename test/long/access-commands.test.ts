import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createDatabase } from '../support/database';
import { runCommand, startCommand, waitForOutput } from '../support/process';
import { ADMIN_PASSWORD, ANONYMOUS, SIGNED_IN, TestServer } from '../support/server';

const SAMPLE_TESTS = join(__dirname, '../../schema/access-tests.yaml');
const folder = mkdtempSync(join(tmpdir(), 'schemagate-'));
const server = new TestServer();
const { admin } = server;
let store, sample;

beforeAll(async () => {
  store = await createDatabase();
  sample = startCommand(
    ['--port', '0', '--database', store.database],
    { SCHEMAGATE_ADMIN_PASSWORD: ADMIN_PASSWORD },
    'sample.js',
  );
  [, server.url] = await waitForOutput(sample, /GraphQL +(\S+)\/graphql/);
});
afterAll(async () => {
  sample.child.kill();
  await sample.closed;
  await store.drop();
  rmSync(folder, { recursive: true });
});

const run = (...args) => runCommand([...args, '--database', store.database]);

function runFile(content) {
  writeFileSync(join(folder, 'rules.yaml'), content);
  return run('test', join(folder, 'rules.yaml'));
}

test('in the sample application, SampleMethod can be called once its grant allows POST, and not before', async () => {
  const user = await server.user('caller');
  const [{ id }] = await user.read('/SampleApplication?name=Notebook');
  const calls = async () => [
    await user.post(`/SampleApplication/${id}/SampleMethod`),
    await user.graphql(`mutation { callSampleApplicationSampleMethod(id: "${id}") }`),
  ];
  const denial = { signature: 'SampleApplication/SampleMethod', verb: 'POST' };
  const grant = await server.grant(denial.signature, SIGNED_IN.GET);
  expect(await calls()).toMatchObject([{ status: 401, body: { errors: [denial] } }, { error: denial }]);
  await admin.must('PUT', `/${grant}`, { flags: SIGNED_IN.POST });
  const answer = 'Notebook is stable, caller';
  expect(await calls()).toMatchObject([
    { result: answer },
    { data: { callSampleApplicationSampleMethod: answer } },
  ]);
});

describe('schemagate test', () => {
  test("passes the sample application's file while it is served, and changes nothing", async () => {
    const everything = () =>
      Promise.all(
        ['Principal', 'SampleApplication', 'Project', 'ResourceAccess'].map((type) =>
          admin.read(`/${type}/all`),
        ),
      );
    const before = await everything();
    expect(await run('test', SAMPLE_TESTS)).toMatchObject({
      status: 0,
      output: expect.stringMatching(/12 passed, 0 failed\n$/),
      errors: '',
    });
    expect(await everything()).toEqual(before);
  });

  test('fails with the line and the explanation', async () => {
    const { status, output } = await runFile(`
users: { ann:, bob:, eve:, out: { blocked: true } }
objects:
  step: { type: Task, name: Step, project: plan }
  plan: { type: Project, name: Plan, owner: ann, access: { bob: read } }
expect:
  - { user: ann, object: step, can: [accessControl] }
  - { user: bob, object: step, cannot: [read], hidden: [] }
  - { user: anonymous, request: GET /Task, status: 200 }
  - { user: bob, request: GET /Task, returns: [] }
  - { user: bob, graphql: '{ task(id: "{step}") { createdBy } }', error: none }
  - { user: bob, request: GET /Tsak, status: 401 }
  - { user: eve, object: step, hidden: [] }
  - { user: out, object: out, can: [read] }
  - { user: eve, graphql: '{ task(id: "{step}") { id } }', returns: [step] }
  - { user: ann, request: 'PUT /Task/{step}', body: { project: '{plan}' }, status: 200 }`);
    expect(status).toBe(1);
    for (const text of [
      'rules.yaml:7)',
      'ProjectHASTask removes accessControl',
      'expected no read',
      'User "bob" has an access entry on Project "Plan"',
      'cost is hidden by ProjectHASTask',
      'GET on Task is denied',
      'expected objects [], got [step]',
      'got FORBIDDEN',
      'no type "Tsak"',
      'of a readable object',
      'the user is blocked',
      'expected objects [step], got []',
      '1 passed, 9 failed',
    ]) {
      expect(output).toContain(text);
    }
  });

  test('knows the stored groups, and the grants and type grants that name them', async () => {
    const inner = await admin.create('Group', {
      name: 'Interns',
      members: [await admin.create('User', { name: 'stored' })],
    });
    const auditors = await admin.create('Group', { name: 'Auditors', members: [inner] });
    await admin.share(
      'ResourceAccess',
      await server.grant('Project/_All', SIGNED_IN.GET, { visibleToPublicUsers: false }),
      auditors,
      ['read'],
    );
    await admin.create('SchemaGrant', { schemaNode: 'Project', principal: auditors, allowRead: true });
    const { output } = await runFile(`
users: { new: { groups: Interns }, stored:, other: }
objects: { plan: { type: Project, name: Plan } }
expect:
  - { user: new, request: GET /Project/all, returns: [plan] }
  - { user: stored, request: GET /Project/all, returns: [plan] }
  - { user: other, request: GET /Project/all, status: 401 }`);
    expect(output).toContain('3 passed, 0 failed');
  });

  test.each([
    ['expect: []', /:1: expect must list/],
    ['users: { ann: }\nexpect:\n  - { user: ann, object: ann, cant: [read] }', /:3: unknown key cant/],
    ['users: { ann: }\nexpect:\n  - { user: ann, object: ann }', /:3: give can, cannot or hidden/],
    [
      'expect:\n  - { user: anonymous, request: "GET /Task/{typo}", status: 401 }',
      /:2: typo is no user, group or object/,
    ],
    [
      'objects:\n  a: { type: Project }\nexpect:\n  - { user: anonymous, object: a, cannot: read }',
      /:2: .*Project.name must not be empty/,
    ],
    [
      'expect:\n  - { user: anonymous, request: POST /Task, body: { project: "{typo}" }, status: 401 }',
      /:2: typo is no user/,
    ],
    ['users:\n\tann:', /:2: .*[Tt]abs/],
    [Buffer.from('users:\n  José:', 'latin1'), /:2: this line is not UTF-8/],
  ])('refuses a faulty file with its line: %#', async (content, message) => {
    expect(await runFile(content)).toEqual({ status: 1, output: '', errors: expect.stringMatching(message) });
  });

  test('reads a file as Windows saves it', async () => {
    const text = `\ufeff${readFileSync(SAMPLE_TESTS, 'utf8').replaceAll('\n', '\r\n')}`;
    for (const encoding of ['utf8', 'utf16le'])
      expect((await runFile(Buffer.from(text, encoding))).output).toContain('12 passed, 0 failed');
  });
});

describe('schemagate audit', () => {
  test('lists what each audience reaches, with the attributes', async () => {
    const { status, output } = await run('audit');
    const [forAnonymous, forUsers] = output.split('\n\n');
    expect(status).toBe(0);
    expect(forAnonymous.split('\n')).toEqual([
      'Anonymous callers reach:',
      '  SampleApplication: GET',
      '      shows SampleApplication: id, type, name',
      '  SampleApplication/_CustomView: GET',
      '      shows SampleApplication: id, name, description, stage, rating',
      '  _login: POST',
      '  _token: POST',
    ]);
    expect(forUsers).toContain(
      '  Project: GET, PUT, POST, DELETE, PATCH\n      shows Project: id, type, name, budget, tasks\n      shows Task: id, type, name, done, due, cost, project',
    );
    expect(output).toContain('Nothing is doubtful.');
  });

  test('lists only the verbs that a service answers to', async () => {
    const signatures = ['_apiKeys', '_eventSource', '_openapi', '_registration'];
    for (const signature of signatures) await server.grant(signature, SIGNED_IN.ALL);
    const { audiences, findings } = JSON.parse((await run('audit', '--json')).output);
    const [forAnonymous, forUsers] = audiences.map(({ reaches }) =>
      reaches
        .filter(({ signature }) => signatures.includes(signature))
        .map(({ signature, verbs }) => `${signature}: ${verbs.join()}`),
    );
    expect(forUsers).toEqual([
      '_apiKeys: GET,POST,DELETE',
      '_eventSource: GET',
      '_openapi: GET,HEAD',
      '_registration: POST',
    ]);
    expect([forAnonymous, findings]).toEqual([[], []]);
  });

  test('reports doubtful grants, and those for named groups', async () => {
    await server.grant('Porject', SIGNED_IN.GET);
    await server.grant('SchemaNode', SIGNED_IN.GET);
    await server.grant('Task/_Ui', SIGNED_IN.GET, { visibleToPublicUsers: false });
    await server.grant('Task/_All', ANONYMOUS.GET, {
      visibleToPublicUsers: false,
      visibleToAuthenticatedUsers: true,
    });
    await server.grant('Group', ANONYMOUS.GET | SIGNED_IN.GET);
    await server.grant('Unused', 0);
    await server.grant('Task/_id/_Custom', SIGNED_IN.GET, {
      visibleToPublicUsers: false,
      owner: await admin.create('Group', { name: 'Leads' }),
    });
    await server.relate('Project.drafts', '1:*', 'Task.draftOf', {
      permissionPropagation: 'Out',
      propertyMask: 'cots',
    });
    const { audiences, findings } = JSON.parse((await run('audit', '--json')).output);
    expect(findings.map(({ kind, subject }) => `${kind} ${subject}`)).toEqual([
      'no_endpoint Grant "Porject"',
      'admin_only Grant "SchemaNode"',
      'unreadable Grant "Task/_Ui"',
      'unreadable Grant "Task/_All"',
      'mixed_flags Grant "Group"',
      'unknown_hidden_attribute Relationship ProjectDRAFTSTask',
    ]);
    expect(audiences.at(-1)).toMatchObject({
      audience: 'Group "Leads"',
      reaches: [{ type: 'Task', view: 'custom', verbs: ['GET'], singleOnly: ['GET'] }],
    });
  });
});
