import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { serverForAll } from './support/server';

const server = serverForAll();
const { admin } = server;
let method, ann, bob, project;

async function run(source, caller = admin, parameters = {}) {
  await admin.must('PUT', `/SchemaMethod/${method}`, { source });
  return caller.must('POST', `/Project/${project}/run`, parameters);
}

beforeAll(async () => {
  await server.defineType('Project', { tags: 'StringArray', due: 'Date' });
  await server.defineType('Task', { cost: 'Integer', done: 'Boolean' });
  await server.relate('Project.tasks', '1:*', 'Task.project');
  method = await admin.create('SchemaMethod', { schemaNode: 'Project', name: 'run' });
  await admin.create('SchemaMethod', { name: 'countTasks', source: "size(find('Task'))" });
  await server.grantAll('Project/Run', 'Project');
  [ann, bob] = await Promise.all(
    ['ann', 'bob'].map((name) => server.user(name, { visibleToAuthenticatedUsers: true })),
  );
});
beforeEach(async () => {
  for (const type of ['Project', 'Task', 'Group']) await admin.must('DELETE', `/${type}`);
  const tasks = await admin.create('Task', [
    { name: 'b', cost: 2, done: true, owner: ann.id },
    { name: 'a', cost: 5, owner: ann.id },
    { name: 'Cab' },
  ]);
  project = await admin.create('Project', {
    name: 'P',
    tags: ['x', 'y'],
    due: '2024-03-01T09:30:00Z',
    tasks: tasks.slice(0, 2),
    owner: ann.id,
  });
});

const names = (list) => `map(${list}, data.name)`;

test.each([
  ['this.tasks[1].project.name', 'P'],
  ['this.tasks[7].name', null],
  ['this.tasks.size', 2],
  ['this.nothing.size!0', 0],
  ['this.owner.locale!de', 'de'],
  ["(1, null, 'a', -1.5, true)", '1a-1.5true'],
  ['"it\\\'s \\"\\u0041\\"\\n"', 'it\'s "A"\n'],
  ["${concat('old', ' wrapper')}", 'old wrapper'],
  ["get(this, 'name')", 'P'],
  ["(store('k', 4), retrieve('k'), store('k', null), retrieve('k'), retrieve('given'), given)", '4gg'],
  ["if('true', 'yes', create('Nothing'))", 'yes'],
  ["if(1, 'yes', 'no')", 'no'],
  ["is(false, 'yes')", null],
  ['and(true, not(false), or(false, true))', true],
  [
    "and(equal('2', 2), equal(this.due, '2024-03-01T09:30:00Z'), equal('true', true), equal(this, this.tasks[0].project), not(equal(null, '')))",
    true,
  ],
  ["and(lt(2, '10'), gte('b', 'a'), gt(now, this.due), lte(1, 1), not(lt(null, 1)))", true],
  ["and(empty(''), empty(null), empty(split('')), not(empty(0)))", true],
  ["and(contains(this.tags, 'x'), contains('abc', 'bc'), not(contains(this.tags, 'z')))", true],
  [names('filter(this.tasks, data.done)'), ['b']],
  ["(each(this.tasks, set(data, 'cost', add(data.cost, 1))), add(map(this.tasks, data.cost)))", '9'],
  ['(any(this.tasks, data.done), all(this.tasks, data.done), none(this.tasks, data.done))', 'truefalsefalse'],
  ['reduce(this.tasks, 1, mult(accumulator, data.cost))', 10],
  ['first(this.tags)', 'x'],
  ["(size(null), size('a'), size(this.tags))", '012'],
  [names('sort(this.tasks)'), ['a', 'b']],
  [names("sort(find('Task'), 'cost', true)"), ['Cab', 'a', 'b']],
  [names("complement(find('Task'), this.tasks)"), ['Cab']],
  ["merge_unique(this.tags, 'x', split('z,y'))", ['x', 'y', 'z']],
  ["concat(this.tags, null, 1, '-')", 'xy1-'],
  ["split('a, b;c d')", ['a', 'b', 'c', 'd']],
  ["split('a-b]c', '-]')", ['a', 'b', 'c']],
  ["join(split('a b c'), ', ')", 'a, b, c'],
  ["concat(upper('ß'), lower('É'), trim(' x '), upper(null))", 'SSéx'],
  ["strReplace('a1b22', '([0-9])+', '<$1>')", 'a<1>b<2>'],
  ["clean(' Ærø: Größe & Café! ')", 'aero-grosse-cafe'],
  ["(num('1.5'), num('x'), subt(10, 1, 2), mult(2, null), quot(1, 4), quot(1, 0))", '1.570.25'],
  ["concat(round(2.5), ' ', round(-2.5), ' ', round(1.005, 2))", '3 -2 1.01'],
  [
    "concat(date_format(this.due, 'dd.MM.yyyy HH:mm Z'), ' ', date_format(0, 'yyyy'))",
    '01.03.2024 09:30 +0000 1970',
  ],
  [names("find('Task', 'done', not(true))"), ['a', 'Cab']],
  [names("find('Task', 'cost', range(2, 5, false, true))"), ['a']],
  [names("find('Task', or(equals('name', 'a'), empty('cost')), sort('name', true))"), ['a', 'Cab']],
  [
    names("find('Task', and(not(contains('name', 'C')), equals('project', this)), sort('name'), page(2, 1))"),
    ['b'],
  ],
  [names("find('Task', 'project', null)"), ['Cab']],
  [names("search('Task', 'name', 'B')"), ['b', 'Cab']],
  ["find('Project', this.id).name", 'P'],
  ["find('Task', this.id)", null],
  ["size(find('Project', 'tags', 'y'))", 1],
  [
    "(get_or_create('Task', 'name', 'a').cost, get_or_create('Task', 'name', 'new').name, get_or_create('Task', 'name', 'new').cost, countTasks())",
    '5new4',
  ],
  ["(delete(this.tasks, find('Task', 'name', 'Cab')), call('countTasks'))", '0'],
  ['me.name', 'admin'],
])('StructrScript %s gives %j', async (source, expected) => {
  expect(await run(source, admin, { given: 'g' })).toEqual(expected);
});

test.each([
  [
    "return [Structr.get('this').name, $.this === $.this.tasks[0].project, `${$.this}` === $.this.id, $.now instanceof Date, $.this.due.getTime()];",
    ['P', true, true, true, 1709285400000],
  ],
  [
    "const p = $.predicate; return $.find('Task', p.and(p.equals('cost', p.gte(2)), p.not(p.startsWith('name', 'B'))), p.sort('name')).map((t) => t.name);",
    ['a'],
  ],
  ["return $.find('Task', { cost: $.predicate.range(null, 2) }).map((t) => t.name);", ['b']],
  [
    "$.this.tasks.push($.create('Task', { name: 'n' })); $.this.tasks.shift(); return $.this.tasks.map((t) => t.name);",
    ['a', 'n'],
  ],
  [
    "$.this.tags.push('z'); $.this.tags[0] = 'w'; $.this.tags.sort().reverse(); return $.this.tags;",
    ['w', 'y', 'z'],
  ],
  [
    "$.set($.this, { name: 'Q', due: new Date(0) }); return [$.this.name, $.this.due];",
    ['Q', '1970-01-01T00:00:00.000Z'],
  ],
  [
    "const t = $.getOrCreate('Task', { name: 'n' }); t.project = $.this; return $.get_or_create('Task', 'name', 'n').project.name;",
    'P',
  ],
  [
    'return [$.filter($.this.tasks, (t) => t.done).length, $.reduce([1, 2], 10, (item, sum) => sum + item), $.empty([]), $.size(null)];',
    [1, 13, true, 0],
  ],
  [
    "try { $.doPrivileged(() => { throw new RangeError('mine'); }); } catch (error) { return error instanceof RangeError; }",
    true,
  ],
  ['return [2n ** 63n, new Set([1]), new Map([["a", NaN]]), () => 1];', [2 ** 63, [1], { a: null }, null]],
])('JavaScript %s gives %j', async (code, expected) => {
  expect(await run(`{ ${code} }`)).toEqual(expected);
});

test('a loop reads each object of a long list', async () => {
  await admin.create(
    'Task',
    Array.from({ length: 700 }, (_unused, cost) => ({ name: 'many', cost })),
  );
  expect(
    await run("{ return $.find('Task', { name: 'many' }).reduce((sum, task) => sum + task.cost, 0); }"),
  ).toBe((699 * 700) / 2);
});

describe('restQuery', () => {
  test.each([
    ['Task?_sort=name&_order=desc&_pageSize=1', ['b']],
    ['/structr/rest/tasks/ui?sort=name&pageSize=1&page=2', ['b']],
    ['/Task?cost=[3 TO ]', ['a']],
    ['Project/<id>/tasks?done=true', ['b']],
    ['Task', ['b', 'a']],
    ['Project/<id>', ['P']],
    ['<id>', ['P']],
    ['me', ['ann']],
    ['Project/<id>/name', ['P']],
  ])('%s needs no grant, and keeps to object rights', async (url, expected) => {
    expect(
      await run('{ return [$.restQuery($.methodParameters.url)].flat().map((found) => found.name); }', ann, {
        url: url.replace('<id>', project),
      }),
    ).toEqual(expected);
  });

  test('reads the schema for admins, and refuses a wrong query as REST does', async () => {
    expect(await run("first(rest_query('SchemaNode?name=Task')).schemaProperties.size")).toBe(2);
    await expect(run("rest_query('Task?nonsense=1')")).rejects.toThrow(/400.*Unknown search key nonsense/);
  });
});

describe('functions on rights', () => {
  const prelude =
    "const bob = $.find('User', { name: 'bob' })[0]; const can = (rights, object = $.this) => $.isAllowed(bob, object, rights);";
  const entries = async () => (await admin.read(`/Project/${project}/_access`)).map(({ allowed }) => allowed);

  test('grant adds, revoke takes away, and copy_permissions copies', async () => {
    expect(
      await run(
        `{ ${prelude} const before = can('read'); $.grant(bob, $.this, 'read'); $.grant(bob, $.this, 'write, delete'); $.revoke(bob, $.this, 'delete');
      $.copyPermissions($.this, $.this.tasks[0]); return [before, can('read, write'), can('delete'), can('write', $.this.tasks[0])]; }`,
        ann,
      ),
    ).toEqual([false, true, false, true]);
    expect(await entries()).toEqual([['read', 'write']]);
    await expect(run(`{ ${prelude} $.grant(bob, $.this, 'accessControl'); }`, bob)).rejects.toThrow(/403/);
    await run(`{ ${prelude} $.revoke(bob, $.this, 'read, write'); }`, ann);
    expect(await entries()).toEqual([]);
  });

  test('groups need write, unless the script lifts the rights', async () => {
    const inner = await admin.create('Group', { name: 'Inner', visibleToPublicUsers: true });
    await admin.create('Group', { name: 'Outer', members: [inner], visibleToPublicUsers: true });
    const groups = "const [inner, outer] = $.find('Group');";
    await expect(run(`{ ${groups} $.addToGroup(inner, $.me); }`, ann)).rejects.toThrow(/403/);
    expect(
      await run(
        `{ ${groups} $.doPrivileged(() => $.addToGroup(inner, $.me)); const seen = [$.isInGroup(inner, $.me), $.isInGroup(outer, $.me), $.isInGroup(outer, $.me, true)];
      $.doPrivileged(() => $.removeFromGroup(inner, $.me)); return [...seen, $.isInGroup(outer, $.me, true)]; }`,
        ann,
      ),
    ).toEqual([true, false, true, false]);
  });

  test('the privileged forms reach everything, for that one call', async () => {
    expect(
      await run(
        "(call_privileged('countTasks'), countTasks(), set_privileged(first(find_privileged('Task', 'name', 'Cab')), 'owner', me), countTasks())",
        ann,
      ),
    ).toBe('323');
  });
});

test('the function reference is the one that the table gives', () => {
  const generated = execFileSync(process.execPath, [join(__dirname, '../scripts/function-reference.js')], {
    encoding: 'utf8',
  });
  expect(readFileSync(join(__dirname, '../docs/functions.md'), 'utf8')).toBe(generated);
});
