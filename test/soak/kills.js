const assert = require('node:assert/strict');
const { mkdirSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Instance, times } = require('./instance');

const WRITERS = 4;
const LINES = 3;
const ROWS = 1000;

// A job has `step`, which sends one request, and `verify`, which says whether the request that was cut off is stored.

/** Each request creates an order with its lines, and a hook counts it on its writer's tally. */
class Orders {
  kind = 'writes';
  stored = 0;

  constructor(name) {
    this.name = name;
  }

  async prepare(server) {
    [this.tally] = await server.must('POST', '/Tally', { name: this.name });
  }

  async step(server) {
    const { name, tally, stored: number } = this;
    const lines = times(LINES, () => ({ name, number }));
    await server.must('POST', '/Purchase', { name, number, tally, lines });
  }

  async verify(server) {
    const read = (type) =>
      server.must(
        'GET',
        `/${type}/custom?name=${this.name}&_sort=number&_disableSoftLimit&_outputNestingDepth=1`,
      );
    const purchases = await read('Purchase');
    assert.deepEqual(
      purchases.map(({ number, lines }) => [number, lines.length]),
      times(purchases.length, (number) => [number, LINES]),
    );
    assert.equal(await server.count(`/Line?name=${this.name}`), LINES * purchases.length);
    assert.deepEqual(await server.must('GET', `/Tally/${this.tally}/total`), [{ total: purchases.length }]);
    return purchases.length;
  }
}

/** Each request renames an attribute and changes its kind, which rewrites every row. */
class Retypings {
  kind = 'schemaChanges';
  stored = 0;

  async prepare(server) {
    await server.must('POST', '/SchemaNode', { name: 'Sheet', _value0: 'Integer!' });
    await server.must(
      'POST',
      '/Sheet',
      times(ROWS, (row) => ({ name: `${row}`, value0: row })),
    );
    [{ id: this.id }] = await server.must('GET', '/SchemaProperty?name=value0');
  }

  async step(server) {
    const next = this.stored + 1;
    const propertyType = next % 2 ? 'String' : 'Integer';
    await server.must('PUT', `/SchemaProperty/${this.id}`, { name: `value${next}`, propertyType });
  }

  async verify(server) {
    const { name } = await server.must('GET', `/SchemaProperty/${this.id}`);
    const done = Number(name.slice('value'.length));
    const rows = await server.must('GET', '/Sheet/all');
    assert.equal(rows.length, ROWS);
    for (const row of rows) assert.equal(row[name], done % 2 ? row.name : Number(row.name));
    return done;
  }
}

/** Each request imports a folder with a new type and its objects. */
class Imports {
  kind = 'imports';
  stored = 0;
  removed = 0;

  constructor(folder) {
    this.folder = folder;
  }

  prepare() {}

  async step(server) {
    const type = `Batch${this.stored}`;
    const source = join(this.folder, type);
    const definitions = { [type]: { type: 'object', properties: { row: { type: 'integer' } } } };
    const files = {
      'deployment.conf': 'schemagate-format = 1\n',
      'schema/schema.json': JSON.stringify({ definitions }),
      [`data/nodes/${type}.json`]: JSON.stringify(times(ROWS, (row) => ({ row }))),
    };
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(source, path)), { recursive: true });
      writeFileSync(join(source, path), text);
    }
    await server.must('POST', '/maintenance/deploy', { mode: 'import', source, extendExistingApp: true });
  }

  async verify(server) {
    const types = await server.must('GET', '/SchemaNode?name=Batch&_loose=1');
    assert.deepEqual(
      types.map(({ name }) => name).sort(),
      times(types.length, (index) => `Batch${this.removed + index}`).sort(),
    );
    for (const { id, name } of types) {
      assert.equal(await server.count(`/${name}?row=[]`), ROWS);
      await server.must('DELETE', `/SchemaNode/${id}?_allowDataLoss=true`);
    }
    return (this.removed += types.length);
  }
}

async function definePurchases(server) {
  await server.must('POST', '/SchemaNode', [
    { name: 'Tally', _total: 'Integer:0' },
    { name: 'Line', _number: 'Integer' },
    {
      name: 'Purchase',
      _number: 'Integer',
      ___onCreate: "set(this.tally, 'total', add(this.tally.total, 1))",
    },
  ]);
  const relate = (source, targetJsonName, target, sourceJsonName) => ({
    ...{ sourceNode: { name: source }, targetNode: { name: target }, sourceJsonName, targetJsonName },
    ...{ relationshipType: 'HAS', sourceMultiplicity: '1', autocreationFlag: 1 },
  });
  await server.must('POST', '/SchemaRelationshipNode', [
    relate('Purchase', 'lines', 'Line', 'purchase'),
    relate('Tally', 'purchases', 'Purchase', 'tally'),
  ]);
}

/** Runs the jobs without a pause. Once the first has had an answer, the kill comes at any moment of its next request. */
async function killDuring(server, jobs, figures) {
  const answered = async (job) => {
    await job.step(server);
    job.stored++;
    figures[job.kind].acknowledged++;
  };
  const repeat = async (job) => {
    for (;;) await answered(job);
  };
  const [first, ...others] = jobs;
  const ends = others.map((job) => repeat(job).catch((error) => error));
  const startedAt = performance.now();
  await answered(first);
  ends.push(repeat(first).catch((error) => error));
  await sleep(Math.random() * 1.5 * (performance.now() - startedAt));
  await server.kill();
  // Nothing but the broken connection may end a job.
  for (const error of await Promise.all(ends)) assert.match(error.code ?? error.message, /^E(CONN|PIPE)/);
  assert.equal(server.errors, '');
}

/** Kills a server again and again: in turn during writes, a schema change and an import. Writes go on in all three. */
async function runKills({ database, folder, kills, report }) {
  const writers = times(WRITERS, (index) => new Orders(`writer${index}`));
  const rounds = [writers, [new Retypings(), ...writers], [new Imports(folder), ...writers]];
  const everyJob = [...new Set(rounds.flat())];
  const figures = Object.fromEntries(
    everyJob.map(({ kind }) => [kind, { acknowledged: 0, cutOffAndWhole: 0, cutOffAndAbsent: 0 }]),
  );
  let server = await Instance.start(database);
  try {
    await definePurchases(server);
    for (const job of everyJob) await job.prepare(server);
    for (let kill = 0; kill < kills; kill++) {
      const jobs = rounds[kill % rounds.length];
      await killDuring(server, jobs, figures);
      server = await Instance.start(database);
      for (const job of jobs) {
        const found = await job.verify(server);
        assert.ok(
          [0, 1].includes(found - job.stored),
          `${found} ${job.kind} stored, ${job.stored} acknowledged`,
        );
        figures[job.kind][found > job.stored ? 'cutOffAndWhole' : 'cutOffAndAbsent']++;
        job.stored = found;
      }
      if (kill % 10 === 9) report(`${kill + 1} kills`);
    }
    for (const job of everyJob) assert.equal(await job.verify(server), job.stored);
    return { kills, ...figures };
  } finally {
    await server.kill();
  }
}

module.exports = { runKills };
