const assert = require('node:assert/strict');
const { Instance, times } = require('./instance');
const { runKills } = require('./kills');
const { MixedLoad } = require('./mixed-load');

const REQUESTS_PER_SCHEMA_CHANGE = 1000;
const MEMORY_CLIENTS = 16;
const SAMPLES = 10;
// Compiled code and bounded caches still grow a little after the warm-up.
const ALLOWED_GROWTH = { heapUsed: 1.1, rss: 1.25 };

const inMebibytes = (bytes) => Number((bytes / 2 ** 20).toFixed(1));

async function withInstances(count, database, work) {
  const starts = await Promise.allSettled(times(count, () => Instance.start(database)));
  try {
    const servers = await Promise.all(starts.map(({ value, reason }) => value ?? Promise.reject(reason)));
    return await work(servers, await MixedLoad.prepare(servers[0]));
  } finally {
    for (const { value } of starts) await value?.kill();
  }
}

/** Many clients on two instances. Every answer must be the expected one, and so none a 5xx. */
function runClients({ database, clients, clientRequests: requests }) {
  return withInstances(2, database, async (servers, load) => {
    const schemaChanges = Math.ceil(requests / REQUESTS_PER_SCHEMA_CHANGE);
    await load.run(servers, { clients, requests, schemaChanges });
    return { clients, ...(await load.verify(servers)) };
  });
}

/** One instance, measured after each tenth of the work. The first three tenths are its warm-up. */
function runMemory({ database, requests, schemaChanges, report }) {
  return withInstances(1, database, async (servers, load) => {
    const samples = [];
    for (const share of times(SAMPLES, (index) => (index + 1) / SAMPLES)) {
      await load.run(servers, {
        clients: MEMORY_CLIENTS,
        requests: requests * share,
        schemaChanges: Math.round(schemaChanges * share) - load.schemaChanges,
      });
      const { heapUsed, rss } = await servers[0].memory();
      samples.push({ heapUsed: inMebibytes(heapUsed), rss: inMebibytes(rss) });
      report(`${load.requests} requests, MiB: ${JSON.stringify(samples.at(-1))}`);
    }
    const figures = await load.verify(servers);
    for (const [kind, allowed] of Object.entries(ALLOWED_GROWTH)) {
      const mebibytes = samples.map((sample) => sample[kind]);
      // A leak raises the floor, whatever the caches happen to hold.
      const isFlat = Math.min(...mebibytes.slice(-2)) <= allowed * Math.max(...mebibytes.slice(2, 4));
      assert.ok(isFlat, `${kind} grows: ${mebibytes.join(', ')} MiB`);
      figures[`${kind}MiB`] = mebibytes;
    }
    return figures;
  });
}

module.exports = { SCENARIOS: { kills: runKills, clients: runClients, memory: runMemory } };
