// The time to each refusal, and how time and memory grow with input that the limits allow.
import { writeFileSync } from 'node:fs';
import { EXCESSES, openCatalogue, refusalIn } from '../test/support/excesses';
import { numbered } from '../test/support/server';
import { cpuMicrosecondsOf } from './compare/usage';
import { DATABASE_NAME, median, megabytesOf, withServer } from './support';

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const chosen = ({ title }) => title.match(process.env.ONLY ?? '');

const graphql = (query, variables?) => ['POST', '/graphql', JSON.stringify({ query, variables })];
const post = (body) => ['POST', '/structr/rest/Track', JSON.stringify(body)];
const filtered = (w) => graphql('query ($w: TrackWhere) { tracks(where: $w) { id } }', { w });
const rows = (size) => numbered(size, (index) => ({ name: `track ${index}`, size: index, tags: ['a', 'b'] }));
const aliases = (size, field) => numbered(size, (index) => `a${index}: ${field}`).join(' ');

/** Each with its usual size. */
const INPUTS = [
  [
    'Conditions in a filter',
    50,
    (size) => filtered({ OR: numbered(size, (n) => ({ name: { contains: `${n}` } })) }),
  ],
  ['Values under `in`', 50_000, (size) => filtered({ name: { in: numbered(size, String) } })],
  ['Aliases of an attribute', 500, (size) => graphql(`{ tracks { ${aliases(size, 'name')} } }`)],
  ['Aliases of a list', 150, (size) => graphql(`{ ${aliases(size, 'tracks(limit: 5) { id }')} }`)],
  [
    'Aliases beside a variable of 100 times as many values',
    200,
    (size) =>
      graphql(`query ($w: TrackWhere) { tracks(where: $w) { id } ${aliases(size, '__typename')} }`, {
        w: { name: { in: numbered(size * 100, String) } },
      }),
  ],
  ['Characters of a text', 3_000_000, (size) => post({ name: 'x'.repeat(size) })],
  ['Characters of a text with a format', 100_000, (size) => post({ code: `${'a'.repeat(size - 1)}b` })],
  ['Elements of an array', 50_000, (size) => post({ tags: numbered(size, String) })],
  ['Objects in a POST', 5000, (size) => post(rows(size))],
  [
    'Objects in a mutation',
    5000,
    (size) =>
      graphql('mutation ($all: [TrackInput!]!) { createTracks(inputs: $all) { id } }', { all: rows(size) }),
  ],
  ['Objects in a page', 10_000, (size) => ['GET', `/structr/rest/Track?_pageSize=${size}`], 100_000],
].map(([title, usual, make, stored = 0]) => ({ title, usual, make, stored }));

/** The answer, with the server's share of the time and how far its resident memory rose. */
async function costOf({ anonymous, running }, [method, path, text, headers]) {
  const { pid } = running.child;
  const body = text && Buffer.from(text);
  // Resets the peak.
  writeFileSync(`/proc/${pid}/clear_refs`, '5');
  const [memory, cpu, startedAt] = [megabytesOf(pid), cpuMicrosecondsOf(pid), performance.now()];
  const response = await anonymous.with(headers).send(method, path, body);
  return {
    response,
    ms: performance.now() - startedAt,
    cpuMs: (cpuMicrosecondsOf(pid) - cpu) / 1000,
    megabytes: megabytesOf(pid, 'VmHWM') - memory,
  };
}

async function costsOf(server, make, check) {
  const costs = [];
  for (let round = 0; round < ROUNDS; round++) {
    const { response, ...cost } = await costOf(server, make(round));
    check(response);
    costs.push(cost);
  }
  const all = (key) => costs.map((cost) => cost[key]);
  return { ms: median(all('ms')), cpuMs: median(all('cpuMs')), megabytes: Math.max(...all('megabytes')) };
}

const row = (...cells) => console.log(`| ${cells.map((cell) => cell.toFixed?.(0) ?? cell).join(' | ')} |`);

async function refusals(server) {
  await openCatalogue(server);
  row(`Request (${DATABASE_NAME})`, 'Refusal', 'ms', 'CPU, ms', 'Rise in memory, MB');
  row('---', '---', '--:', '--:', '--:');
  for (const { title, refusal, make } of EXCESSES.filter(chosen)) {
    const request = make();
    const { ms, cpuMs, megabytes } = await costsOf(
      server,
      () => request,
      (response) => {
        if (refusalIn(response) !== refusal) throw new Error(`${title} got ${response.text.slice(0, 300)}`);
      },
    );
    row(title, `\`${refusal}\``, ms, cpuMs, megabytes);
  }
}

/** On a server of its own, as memory that an earlier request left free would hide the rise. */
async function growth(server, { title, usual, make, stored }) {
  await openCatalogue(server);
  for (let count = 0; count < stored; count += 10_000) await server.admin.create('Track', rows(10_000));
  const check = ({ status, body, text }) => {
    if (status >= 300 || body.errors) throw new Error(`${title} got ${text.slice(0, 300)}`);
  };
  // A size of its own for each round, so that no document comes from a cache.
  const at = (size) => costsOf(server, (round) => make(size - round), check);
  await at(usual - ROUNDS);
  const [small, large] = [await at(usual), await at(usual * 10)];
  const ratios = ['ms', 'cpuMs'].map((key) => (large[key] / small[key]).toFixed(1));
  row(title, usual, small.ms, large.ms, ...ratios, small.megabytes, large.megabytes);
}

async function main() {
  if (EXCESSES.some(chosen)) await withServer(refusals);
  console.log();
  row(
    `Input (${DATABASE_NAME})`,
    'Usual size',
    'ms',
    'At ten times, ms',
    'Ratio',
    'Ratio of CPU',
    'Rise, MB',
    'At ten times, MB',
  );
  row('---', ...Array(7).fill('--:'));
  for (const input of INPUTS.filter(chosen)) await withServer((server) => growth(server, input));
}

main();
