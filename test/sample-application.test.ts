import { outcome } from './support/client';
import { ANONYMOUS, serverForAll, SIGNED_IN } from './support/server';

const server = serverForAll();
const { admin, anonymous } = server;
let ann, id;

beforeAll(async () => {
  await server.defineType(
    'SampleApplication',
    { title: 'String', secret: 'String' },
    { views: { CustomView: 'id, title' } },
  );
  id = await admin.create('SampleApplication', {
    name: 'One',
    title: 'First',
    secret: 'x',
    visibleToPublicUsers: true,
  });
  ann = await server.user('ann');
});

describe('without a grant', () => {
  test('REST refuses everyone but admins', async () => {
    for (const caller of [anonymous, ann]) {
      expect((await caller.get('/SampleApplication/CustomView')).body).toEqual({
        code: 401,
        message: 'Access denied',
        errors: [{ token: 'grant_missing', signature: 'SampleApplication/_CustomView', verb: 'GET' }],
      });
      expect(outcome(await caller.get('/SampleApplication'))).toEqual([401, 'grant_missing']);
      expect(outcome(await caller.post('/SampleApplication', {}))).toEqual([401, 'grant_missing']);
    }
    expect(await admin.names('/SampleApplication')).toEqual(['One']);
  });

  test('GraphQL refuses everyone but admins', async () => {
    const query = '{ sampleApplications(view: CustomView) { title } }';
    const denial = { signature: 'SampleApplication/_CustomView', verb: 'GET', token: 'grant_missing' };
    expect(await anonymous.graphql(query)).toMatchObject({
      data: null,
      error: { code: 'UNAUTHENTICATED', ...denial },
    });
    expect(await ann.graphql(query)).toMatchObject({ data: null, error: { code: 'FORBIDDEN', ...denial } });
    expect(await admin.data(query)).toEqual({ sampleApplications: [{ title: 'First' }] });
  });
});

describe('with grants', () => {
  beforeAll(async () => {
    await server.grant('SampleApplication', ANONYMOUS.GET | SIGNED_IN.GET | SIGNED_IN.POST);
    await server.grant('SampleApplication/_CustomView', ANONYMOUS.GET | SIGNED_IN.GET);
  });

  test('anonymous callers read both views', async () => {
    expect(await anonymous.read('/SampleApplication')).toEqual([
      { id, type: 'SampleApplication', name: 'One' },
    ]);
    expect(await anonymous.read(`/SampleApplication/${id}/CustomView`)).toEqual({ id, title: 'First' });
    expect(await anonymous.data('{ sampleApplications { name title } }')).toEqual({
      sampleApplications: [{ name: 'One', title: 'First' }],
    });
  });

  test('only signed-in users create', async () => {
    const mutation = 'mutation { createSampleApplication(input: { name: "Two" }) { name } }';
    expect((await anonymous.post('/SampleApplication', { name: 'No' })).status).toBe(401);
    expect((await anonymous.graphql(mutation)).code).toBe('UNAUTHENTICATED');
    expect((await ann.post('/SampleApplication', { name: 'Three' })).status).toBe(201);
    expect(await ann.data(mutation)).toEqual({ createSampleApplication: { name: 'Two' } });
    expect(await admin.names('/SampleApplication')).toEqual(['One', 'Three', 'Two']);
  });

  test.each([
    '/SampleApplication/all',
    '/SampleApplication/custom',
    '/SampleApplication/ui',
    '/SampleApplication?secret=x',
    '/SampleApplication?secret=',
    '/SampleApplication?secret=[a TO z]',
    '/SampleApplication/CustomView?secret=x&_loose=1',
    '/SampleApplication?_sort=secret',
    '/SampleApplication?sort=createdDate',
    '/SampleApplication?owner.name=admin',
    '/SampleApplication?_sort=owner.name',
    '/SampleApplication/<id>?secret=x',
    '/SampleApplication/<id>/secret',
    '/<id>/all',
  ])('REST keeps %s from everyone but admins', async (template) => {
    const path = template.replace('<id>', id);
    for (const caller of [anonymous, ann])
      expect(outcome(await caller.get(path))).toEqual([401, 'grant_missing']);
    expect((await admin.get(path)).status).toBe(200);
  });

  test('the Accept header selects inside the granted views only', async () => {
    const accepting = (properties) => ann.with({ accept: `application/json; properties=${properties}` });
    expect(await accepting('name,title').read(`/SampleApplication/${id}`)).toEqual({
      name: 'One',
      title: 'First',
    });
    expect((await accepting('id,secret').get('/SampleApplication')).status).toBe(401);
  });

  test.each([
    '{ sampleApplications { secret } }',
    '{ sampleApplications { name: secret } }',
    '{ sampleApplications { ...on SampleApplication { ...f } } } fragment f on Node { ...on SampleApplication { secret } }',
    '{ sampleApplications(view: CustomView) { name } }',
    '{ sampleApplications(view: all) { id } }',
    '{ sampleApplications(where: { secret: { startsWith: "x" } }) { id } }',
    '{ sampleApplications(where: { OR: [{ name: { eq: "" } }, { NOT: { secret: { isNull: true } } }] }) { id } }',
    '{ sampleApplications(where: { owner: { name: { eq: "admin" } } }) { id } }',
    '{ sampleApplications(orderBy: [{ secret: ASC }]) { id } }',
    '{ sampleApplicationsConnection(orderBy: [{ secret: ASC }]) { pageInfo { endCursor } } }',
    '{ sampleApplicationsConnection(where: { secret: { eq: "x" } }) { totalCount } }',
    '{ sampleApplicationsConnection { nodes { id } edges { node { secret } } } }',
    'query ($where: SampleApplicationWhere = { secret: { eq: "x" } }) { sampleApplications(where: $where) { id } }',
    'mutation { createSampleApplication(input: { name: "Leak" }) { secret } }',
  ])('GraphQL keeps %s from everyone but admins', async (document) => {
    expect(await anonymous.graphql(document)).toMatchObject({ data: null, code: 'UNAUTHENTICATED' });
    expect(await ann.graphql(document)).toMatchObject({ data: null, code: 'FORBIDDEN' });
    expect(await admin.names('/SampleApplication?name=Leak')).toEqual([]);
    expect((await admin.graphql(document)).errors).toBeUndefined();
  });
});
