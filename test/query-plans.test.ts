import { onPostgres } from './support/database';
import { stageForEach } from './support/faults';
import { numbered, serverForAll } from './support/server';

// Plans that cost nothing here, and seconds on large tables.
const server = serverForAll({ logLevel: 'trace' });
const stage = stageForEach();
let ann, note;

beforeAll(async () => {
  const flow = { permissionPropagation: 'Out', readPropagation: 'Keep' };
  await server.defineType('Box');
  await server.defineType('Note', { state: { propertyType: 'String', indexed: true } });
  await server.relate('Box.children', '1:*', 'Box.parent', flow);
  await server.relate('Box.notes', '1:*', 'Note.box', flow);
  await server.grantAll('Note');
  const boxes = await server.admin.create(
    'Box',
    numbered(1000, () => ({})),
  );
  note = await server.admin.create('Note', { state: 'open', box: boxes[0] });
  ann = await server.user('ann');
  await server.admin.share('Box', boxes[0], ann.id, ['read']);
});

(onPostgres ? test.skip : test)('a filtered list of many holders starts from the holders', async () => {
  const statements = await server.statementsOf(() =>
    server.admin.data('{ boxes(limit: 5) { notes(where: { state: { eq: "open" } }) { id } } }'),
  );
  const run = await stage.connect(server.store.database);
  const statement = statements.at(-1).replaceAll('?', "'[]'").replaceAll('sg_in_time', 'length');
  const loops = (await run(`EXPLAIN QUERY PLAN ${statement}`)).slice(0, 3).map(({ detail }) => detail);
  expect(loops).toEqual(
    [/VIRTUAL TABLE/, /\(source_id=\?\)/, /\bid=\?\)/].map((one) => expect.stringMatching(one)),
  );
});

(onPostgres ? test : test.skip)('an index tells whether a user without groups owns any giver', async () => {
  const statement = (await server.statementsOf(() => ann.read(`/Note/${note}`))).at(-1);
  const run = await stage.connect(server.store.database);
  let parameters = 0;
  await run('ANALYZE');
  await run('SET plan_cache_mode = force_generic_plan');
  await run(`PREPARE kept AS ${statement.replaceAll('?', () => `$${++parameters}`)}`);
  const plan = await run(`EXPLAIN EXECUTE kept(${numbered(parameters, () => 'NULL')})`);
  const steps = plan.map((row) => row['QUERY PLAN']).join('\n');
  expect(steps).toMatch(/Limit.*\n.*Index Only Scan.* giver/);
  expect(steps).not.toMatch(/Seq Scan.* giver/);
});
