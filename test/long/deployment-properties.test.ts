// However an exported folder is damaged, importing it either works or is refused, and never meets a fault.
import fc from 'fast-check';
import { deploy, exported, scratchFolders } from '../support/folders';
import { oddJson, oddText, pick } from '../support/odd-values';
import { seeds } from '../support/random-world';
import { serverForAll } from '../support/server';
import { buildApplication } from '../support/whole-application';

const IMPORTS = 40;
const KEY = { encryptionKey: 'a key for tests' };

// Keys of the format that this application's export lacks.
const OTHER_KEYS =
  `$extends $implements $ref traits inheritedTraits isAbstract isInterface grants methods views viewOrder
  required items enum hint default minimum maximum datePattern properties grantees owner requestUri acceptedOrigins
  maxAge parameters source _id sourceId targetId relType`.split(/\s+/);

const servers = { empty: serverForAll(KEY), filled: serverForAll(KEY) };
const folder = scratchFolders();
let original;

beforeAll(async () => {
  await buildApplication(servers.filled, folder);
  const files = Object.entries(await exported(servers.filled, folder(), { data: true }));
  original = Object.fromEntries(
    files.map(([path, text]) => [
      path,
      path.endsWith('.json') ? JSON.parse(Buffer.from(text, 'latin1')) : Buffer.from(text, 'latin1'),
    ]),
  );
  original['security/cors-settings.json'] = [{ requestUri: '/graphql', acceptedOrigins: '*', maxAge: 60 }];
});

const isContainer = (value) => typeof value === 'object' && value !== null && !Buffer.isBuffer(value);

/** Each file, and each value inside a JSON file. */
function placesIn(value, path = []) {
  const parts = isContainer(value) ? Object.entries(value) : [];
  return parts.flatMap(([key, part]) => [
    { path: [...path, key], value: part },
    ...placesIn(part, [...path, key]),
  ]);
}

function damages() {
  const places = placesIn(original).filter(({ value }) => !Buffer.isBuffer(value) || value.length < 1000);
  const inner = places.filter(({ path }) => path.length > 1);
  const keys = [...new Set([...inner.map(({ path }) => path.at(-1)), ...OTHER_KEYS])];
  const texts = inner.map(({ value }) => value).filter((value) => typeof value === 'string');
  const value = fc.oneof(oddJson(keys, texts), oddText, pick(inner.map((place) => place.value)));
  const inFile = pick(Object.keys(original)).chain((file) =>
    pick([places[0], ...places.filter(({ path }) => path[0] === file)]),
  );
  return fc.record({
    path: fc.oneof(pick(places), inFile).map(({ path }) => path),
    kind: pick(['replace', 'replace', 'replace', 'remove', 'rename', 'copy', 'add']),
    key: fc.oneof(pick(keys), oddText),
    value,
  });
}

function damaged(holder, { path: [step, ...rest], ...damage }) {
  if (!isContainer(holder) || !Object.hasOwn(holder, step)) return holder;
  const { kind, key, value } = damage;
  const entries = Object.entries(holder).flatMap(([name, part]) => {
    if (name !== step) return [[name, part]];
    if (rest.length > 0) return [[name, damaged(part, { ...damage, path: rest })]];
    const kept = { replace: [[name, value]], remove: [], rename: [[key, part]] };
    return (
      kept[kind] ?? [
        [name, part],
        [key, kind === 'copy' ? part : value],
      ]
    );
  });
  return Array.isArray(holder) ? entries.map(([, part]) => part) : Object.fromEntries(entries);
}

test.each(seeds(1))('damaged folders, seed %i', async (seed) => {
  const cases = fc.tuple(
    pick(Object.keys(servers)),
    fc.boolean(),
    fc.array(damages(), { minLength: 1, maxLength: 2 }),
  );
  const [faults, statuses] = [[], new Set()];
  for (const [name, isOwn, changes] of fc.sample(cases, { seed, numRuns: IMPORTS })) {
    // Without its deployment.conf, a folder is read as Structr's. Only known paths are written.
    const files = Object.entries(changes.reduce(damaged, original)).filter(
      ([path]) => Object.hasOwn(original, path) && (isOwn || path !== 'deployment.conf'),
    );
    const { status, text } = await deploy(servers[name], folder(Object.fromEntries(files)), { dryRun: true });
    const logged = servers[name].logs.splice(0).find(({ level }) => level >= 50);
    if (status >= 500 || logged) faults.push(JSON.stringify([logged?.fault ?? text, name, isOwn, changes]));
    statuses.add(status);
  }
  expect(faults).toEqual([]);
  expect([...statuses]).toEqual(expect.arrayContaining([200, 422]));
});
