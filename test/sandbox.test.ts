import { serverForAll, TestServer } from './support/server';

const server = serverForAll({ limits: { maxScriptMilliseconds: 1500 } });
const { admin } = server;
let count = 0;

async function call(source) {
  const name = `script${++count}`;
  await admin.create('SchemaMethod', { name, source });
  return Object.assign(await admin.post(`/${name}`), { again: () => admin.post(`/${name}`) });
}

beforeAll(async () => {
  await server.defineType('Trace');
  await server.defineType('Spiral', {}, { methods: { onCreate: "{ $.create('Spiral'); }" } });
  await server.defineType('Fork', {}, { methods: { onCreate: "(create('Fork'), create('Fork'))" } });
  await server.defineType('Echo', {}, { methods: { afterCreate: "create('Echo')" } });
  await admin.create('SchemaMethod', [
    { name: 'ping', source: 'pong()' },
    { name: 'pong', source: '{ return $.ping(); }' },
  ]);
});

test('a script finds no process, module loader, timer or network', async () => {
  const names = [
    'process',
    'require',
    'module',
    'fetch',
    'XMLHttpRequest',
    'setTimeout',
    'std',
    'os',
    'WebAssembly',
    'Buffer',
    'exchange',
    'createGuest',
  ];
  const { result } = await call(
    `{ const outer = $.find.constructor('return this')(); return ${JSON.stringify(names)}.filter((name) => name in outer || eval('typeof ' + name) !== 'undefined'); }`,
  );
  expect(result).toEqual([]);
});

test('nothing that one request leaves behind is seen by the next', async () => {
  const source = `{
    const seen = [typeof leak, typeof globalThis.kept, ({}).polluted, [].last, $.stash, $.retrieve('stored'), JSON.stringify(1), RegExp.$1 || null].map(String);
    leak = globalThis.kept = Object.prototype.polluted = Array.prototype.last = $.stash = 'left';
    $.store('stored', 'left'); /(left)/.test('left'); JSON.stringify = () => 'left'; $.find = null;
    return [seen, Math.random()]; }`;
  const first = await call(source);
  const second = await first.again();
  expect(first.result[0]).toEqual([
    'undefined',
    'undefined',
    'undefined',
    'undefined',
    'undefined',
    'null',
    '1',
    'null',
  ]);
  expect(second.result[0]).toEqual(first.result[0]);
  expect(second.result[1]).not.toBe(first.result[1]);
});

test('a run that fills much of the memory leaves the next one whole', async () => {
  // On a busy machine, this takes longer than the other scripts may.
  const patient = await new TestServer({ limits: { maxScriptMilliseconds: 60_000 } }).start();
  const source =
    '{ const kept = []; for (let i = 0; i < 100000; i++) kept.push({ i, text: "x" + i }); globalThis.kept = kept; return new Uint8Array(8e6).some(Boolean) || kept.length; }';
  await patient.admin.create('SchemaMethod', { name: 'fill', source });
  for (let round = 0; round < 8; round++) expect((await patient.admin.post('/fill')).result).toBe(100_000);
  await patient.stop();
});

test.each([
  ['while (true) {}', 'maxScriptMilliseconds'],
  ['for (;;) try { while (true) {} } catch {}', 'maxScriptMilliseconds'],
  ["for (;;) try { $.size($.find('Trace')); } catch {}", 'maxScriptMilliseconds'],
  ["/^(a+)+$/.test('a'.repeat(50) + '!');", 'maxScriptMilliseconds'],
  ["const text = 'x'.repeat(5e6); for (;;) text.indexOf('y');", 'maxScriptMilliseconds'],
  ['const kept = []; for (;;) kept.push(new Uint8Array(1e6).fill(1));', 'maxScriptMegabytes'],
  [
    "const kept = []; for (let i = 0; ; i++) kept.push({ text: 'x'.repeat(1000) + i });",
    'maxScriptMegabytes',
  ],
  ['new ArrayBuffer(5e8);', 'maxScriptMegabytes'],
  ['(function deeper() { deeper(); })();', 'maxScriptDepth'],
  ['$.ping();', 'maxScriptDepth'],
  ['try { $.ping(); } catch {}', 'maxScriptDepth'],
  ["$.create('Spiral');", 'maxScriptDepth'],
  ["$.create('Fork');", 'maxScriptMilliseconds'],
])('%s ends with %s and a rollback, and the server goes on', async (code, limit) => {
  expect((await call(`{ $.create('Trace'); ${code} }`)).body).toMatchObject({
    code: 422,
    errors: [{ token: 'limit_exceeded', limit }],
  });
  expect([
    await admin.read('/Trace'),
    await admin.read('/Spiral'),
    (await call('{ return 1 + 1; }')).result,
  ]).toEqual([[], [], 2]);
});

test.each([
  [
    "(store('l', split('a b c d e f g h i j k l m n o p q r s t')), each(retrieve('l'), each(retrieve('l'), each(retrieve('l'), each(retrieve('l'), each(retrieve('l'), each(retrieve('l'), each(retrieve('l'), num(1)))))))))",
    'maxScriptMilliseconds',
  ],
  [
    "reduce(split('a b c d e f g h i j k l m n o p q r s t u v w x y z a b c d e f g h i j'), 'x', concat(accumulator, accumulator))",
    'maxScriptMegabytes',
  ],
])('StructrScript is held to the same limits: %#', async (source, limit) => {
  expect((await call(source)).body.errors).toMatchObject([{ limit }]);
});

test('other requests are answered while a script spins', async () => {
  await admin.create('SchemaMethod', { name: 'spin', source: "{ $.log('spinning'); while (true) {} }" });
  const order = [];
  const spinning = admin.post('/spin').then(() => order.push('script'));
  while (!server.logs.some(({ text }) => text === 'spinning')) await admin.read('/Trace');
  await admin.read('/Trace').then(() => order.push('read'));
  await spinning;
  expect(order).toEqual(['read', 'script']);
});

test('hooks that set each other off after the commit come to an end', async () => {
  await admin.create('Echo');
  expect(await admin.read('/Echo')).toHaveLength(33);
});

test.each([
  ["{\n  const a = 1;\n  throw new Error('mine');\n}", 3, 'Error: mine'],
  ['{\n  $.doPrivileged(() => {\n    missing();\n  });\n}', 3, 'missing'],
  ["{\n\n  $.find('Nothing');\n}", 3, 'no type Nothing'],
  ["concat('a',\n  nonsense(1))", 2, 'no function nonsense'],
])('what %j throws is logged with the method and the line', async (source, line, error) => {
  const entries = await server.logsOf(() => call(source), 'Script failed');
  expect(entries).toMatchObject([{ method: `script${count}`, line, error: expect.stringContaining(error) }]);
});

test.each([
  'const a = {}; a.a = a; return a;',
  'return Promise.resolve(1);',
  'throw null;',
  "Array.prototype.toJSON = () => 5; return $.find('Trace');",
  "return $.find('Trace', 5, {});",
])('%s is an error of the script, not of the server', async (code) => {
  expect((await call(`{ ${code} }`)).status).toBe(422);
});
