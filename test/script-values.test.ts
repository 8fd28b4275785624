import { outcome } from './support/client';
import { serverForAll } from './support/server';

const server = serverForAll();
const { admin } = server;
let count = 0;

async function call(source, input = { big: '9007199254740993' }) {
  const name = `try${count++}`;
  await admin.create('SchemaMethod', { schemaNode: { name: 'Project' }, name, source });
  const id = await admin.create('Project', input);
  return { id, name, ...(await admin.post(`/Project/${id}/${name}`)) };
}

beforeAll(async () => {
  await server.defineType('Project', { big: 'Long', size: 'Double', code: 'String' });
  await server.defineType('Task', { cost: 'Integer' });
  await server.relate('Project.tasks', '1:*', 'Task.project', { autocreationFlag: 1 });
  const notion = (type, name, format) => ({
    schemaNode: { name: type },
    name,
    format,
    propertyType: 'Notion',
  });
  await admin.create('SchemaProperty', [
    notion('Project', 'costs', 'tasks, cost'),
    notion('Task', 'projectCode', 'project, code'),
    notion('Task', 'projectName', 'project, name'),
  ]);
});

test('a Long past 2^53 is a BigInt, and is never rounded or joined as text', async () => {
  const { id, name, text } = await call('{ return $.this.big += 1n; }');
  expect(text).toMatch(/^\{"result":9007199254740994,/);
  expect(Object.values(await admin.data(`mutation { callProjectT${name.slice(1)}(id: "${id}") }`))).toEqual([
    '9007199254740995',
  ]);
  expect((await call('{ $.this.big = $.this.big + 1; }')).status).toBe(422);
  expect((await call("set(this, 'big', add(this.big, 1))")).status).toBe(422);
  expect((await call("concat(this.big, gt(this.big, 5), equal(this.big, '9007199254740993'))")).result).toBe(
    '9007199254740993truetrue',
  );
});

test('changing a list of links keeps those made since it was read', async () => {
  const { result } = await call(
    `{
      const tasks = $.this.tasks;
      $.create('Task', { name: 'made', project: $.this });
      tasks.shift();
      tasks.push($.create('Task', { name: 'pushed' }));
      return $.this.tasks.map((task) => task.name);
    }`,
    { tasks: [{ name: 'shifted' }] },
  );
  expect(result).toEqual(['made', 'pushed']);
});

test.each(['{ throw null; }', '{ const loop = {}; loop.self = loop; throw loop; }'])(
  '%s is an error of the script',
  async (source) => expect((await call(source)).body.message).toBe('Server-side scripting error'),
);

test('a number that is not finite is refused', async () => {
  expect(outcome(await call('{ $.this.size = 1 / 0; }'))).toEqual([422, 'must_be_numerical']);
});

test('await is refused when it is saved', async () => {
  const response = await admin.post('/SchemaMethod', {
    name: 'later',
    source: '{\n(async () => { await 1; })(); }',
  });
  expect([...outcome(response), response.body.message]).toEqual([
    422,
    'syntax_error',
    expect.stringContaining('line 2, column 16'),
  ]);
});

test('a repeated query parameter is a list', async () => {
  await admin.create('SchemaMethod', { name: 'echo', httpVerb: 'GET', source: 'args' });
  expect(await admin.read('/echo?a=1&b=2&a=3')).toEqual({ a: ['1', '3'], b: '2' });
});

test('a Notion that is sent back keeps its links, also to objects without a value or with a twin', async () => {
  await admin.create('Project', { name: 'Twin' });
  const id = await admin.create('Project', {
    name: 'Twin',
    tasks: [{ cost: 1 }, { cost: 1 }, { cost: 2 }, {}],
  });
  const costs = async () => (await admin.read(`/Project/${id}/tasks/all`)).map(({ cost }) => cost);
  for (const task of await admin.read(`/Project/${id}/tasks/all`))
    await admin.must('PUT', `/Task/${task.id}`, {
      projectCode: task.projectCode,
      projectName: task.projectName,
    });
  await admin.must('PUT', `/Project/${id}`, { costs: [1, 1, 2] });
  expect(await costs()).toEqual([1, 1, 2, null]);
  await admin.must('PUT', `/Project/${id}`, { costs: [2] });
  expect(await costs()).toEqual([2, null]);
});
