// Whatever a request says, the server answers it without a fault of its own.
import fc from 'fast-check';
import {
  buildClientSchema,
  getIntrospectionQuery,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
} from 'graphql';
import { oddJson, oddText, pick } from '../support/odd-values';
import { seeds } from '../support/random-world';
import { serverForEach } from '../support/server';

const REQUESTS = 400;
const SCALARS = ['String', 'Integer', 'Long', 'Double', 'Boolean', 'Date'];
const VALUES = Object.fromEntries(
  SCALARS.flatMap((kind) => [
    [`one${kind}`, kind],
    [`many${kind}`, `${kind}Array`],
  ]),
);
const ATTRIBUTES = {
  ...VALUES,
  code: { propertyType: 'String', unique: true, format: '.{0,5}' },
  day: { propertyType: 'Date', format: 'dd.MM.yyyy', indexed: true },
  mood: { propertyType: 'Enum', format: 'calm, wild' },
  moods: { propertyType: 'EnumArray', format: 'calm, wild' },
  loud: { propertyType: 'Function', readFunction: 'upper(this.name)' },
};
const COMPUTED = {
  albumCount: ['Count', 'albums'],
  albumNames: ['Notion', 'albums, name'],
  nextId: ['IdNotion', 'next'],
};
const LINKS = ['albums', 'tracks', 'next', 'previous', 'owner', 'grantees', 'groups', 'members'];
const FIELDS = [
  ...Object.keys({ ...ATTRIBUTES, ...COMPUTED }),
  'id',
  'type',
  'name',
  'ownerId',
  'createdDate',
  'path',
];
const SCHEMA_KEYS =
  `sourceId targetId sourceNode schemaNode schemaProperties schemaViews relatedTo propertyType source
  parameters format defaultValue set add remove allowed signature flags password _x __x ___x`.split(/\s+/);
const TYPES =
  `Track Album User Group Folder File Localization ResourceAccess SchemaNode SchemaProperty SchemaView
  SchemaRelationshipNode SchemaGrant SchemaMethod AlbumTRACKSTrack`.split(/\s+/);
const WORDS = '_schema _access _explain _content ui all custom me login token echo maintenance'.split(' ');
const OPTIONS =
  '_sort _order _page _pageSize _loose _outputNestingDepth _forceResultCount user object path verb';

const server = serverForEach();
let ids, callers;

beforeEach(async () => {
  const { admin } = server;
  await server.defineType('Album');
  await server.defineType('Track', ATTRIBUTES, { methods: { echo: 'args' } });
  const flow = { permissionPropagation: 'Out', readPropagation: 'Keep', autocreationFlag: 3 };
  await server.relate('Album.tracks', '*:*', 'Track.albums', { ...flow, propertyMask: 'oneString' });
  await server.relate('Track.next', '1:1', 'Track.previous', flow);
  for (const [name, [propertyType, format]] of Object.entries(COMPUTED))
    await admin.create('SchemaProperty', { schemaNode: { name: 'Track' }, name, propertyType, format });
  await server.grantAll('Track', 'Track/_All', 'Track/Echo', 'Album', 'Album/_All', 'User/_All');
  const ann = await server.user('ann');
  ids = ['a', 'b', 'c'].map((digit) => digit.repeat(32));
  const values = Object.fromEntries(
    Object.keys(VALUES).map((name) => [name, name.endsWith('Date') ? '2024-03-01T09:30:00Z' : '1']),
  );
  await admin.create('Track', [{ id: ids[0], name: 'a', ...values }, { id: ids[1] }]);
  await ann.create('Album', { id: ids[2], name: 'b' });
  await admin.put(`/Album/${ids[2]}`, { tracks: ids.slice(0, 2) });
  callers = [admin, admin, ann];
});

/** The requests that met a fault, each with what the server logged. */
async function faultsOf(seed, requests) {
  const faults = [];
  const samples = fc.sample(fc.tuple(fc.nat(callers.length - 1), requests), { seed, numRuns: REQUESTS });
  let accepted = 0;
  for (const [caller, { method, url, body }] of samples) {
    const { status, text, body: answer } = await callers[caller].send(method, url, body);
    const logged = server.logs.splice(0).filter(({ level }) => level >= 50);
    const isFailure = status >= 500 || text.includes('INTERNAL_SERVER_ERROR');
    // A feature that is switched off answers 503 on purpose.
    if ((isFailure && !text.includes('"token":"switched_off"')) || logged.length > 0)
      faults.push(
        JSON.stringify([logged[0]?.fault?.message ?? text, method, url, body]).replace(/x{100,}/g, 'x…'),
      );
    if (status < 300 && !answer?.errors) accepted++;
  }
  // Otherwise the requests would never get past the first check.
  expect(accepted).toBeGreaterThan(REQUESTS / 20);
  return faults;
}

const often = (arbitrary, weight = 4) => ({ arbitrary, weight });
const rest = (method, path, query, body?) => ({
  method,
  url: `/structr/rest/${path.join('/')}?${new URLSearchParams(query)}`,
  body,
});

function searches() {
  const term = fc.oneof(oddText, pick([...ids, 'calm', '1', 'a', 'Track']));
  const text = fc.oneof(
    term,
    fc.tuple(term, pick([' TO ', ' TO ', 'TO', ' TO  TO ']), term).map((parts) => `[${parts.join('')}]`),
    fc
      .tuple(fc.array(term, { maxLength: 3 }), pick([',', ';']))
      .map(([terms, separator]) => terms.join(separator)),
  );
  const key = fc.oneof(
    often(pick([...FIELDS, ...LINKS])),
    fc
      .tuple(pick(['next', 'previous', 'albums.tracks', 'owner', 'grantees']), pick(FIELDS))
      .map((path) => path.join('.')),
  );
  const parameter = fc.oneof(
    often(fc.tuple(key, text)),
    fc.tuple(fc.constant('_sort'), key),
    fc.tuple(pick(['_loose', '_page', '_pageSize']), pick(['1', '2147483647'])),
    fc.tuple(fc.oneof(often(pick(OPTIONS.split(' '))), oddText), text),
  );
  return fc
    .tuple(
      fc.oneof(often(fc.constant('Track')), pick(TYPES)),
      fc.array(parameter, { minLength: 1, maxLength: 2 }),
    )
    .map(([type, query]) => rest('GET', [type, 'all'], query));
}

function urlsAndBodies() {
  const keys = [...FIELDS, ...LINKS, ...SCHEMA_KEYS];
  const segment = fc.oneof(
    pick([...TYPES, ...WORDS]),
    pick([...ids, ...FIELDS, ...LINKS]),
    // A segment of dots would make the client leave the API's path.
    oddText.map((text) => encodeURIComponent(text.toWellFormed()).replace(/^\.+$/, '%')),
  );
  const path = fc.oneof(
    pick(TYPES).map((type) => [type]),
    pick([
      ['Track'],
      ['Track', ids[0]],
      ['Track', ids[0], 'echo'],
      ['Album', ids[2]],
      ['Album', ids[2], 'tracks'],
    ]),
    fc.array(segment, { maxLength: 2 }).map((more) => ['Track', ids[0], ...more]),
    fc.array(segment, { maxLength: 4 }),
  );
  const value = oddJson(keys, [...ids, ...TYPES, ...SCALARS]);
  const body = fc.oneof(
    often(fc.dictionary(pick(keys), value, { maxKeys: 2 }).map((object) => JSON.stringify(object))),
    fc.array(fc.oneof(pick([...'{}[]:,\'"\\', 'name']), oddText)).map((pieces) => pieces.join('')),
  );
  const query = fc.oneof(
    often(fc.constant([])),
    fc.array(fc.tuple(pick(OPTIONS.split(' ')), oddText), { maxLength: 2 }),
  );
  return fc
    .tuple(pick(['GET', 'POST', 'POST', 'PUT', 'PATCH']), path, query, body)
    .map(([method, segments, parameters, text]) =>
      rest(method, segments, parameters, method === 'GET' ? undefined : text),
    );
}

/** Mostly a value of the input type, with odd leaves. */
function inputOf(declared, depth) {
  const type = getNullableType(declared);
  const stray = fc.oneof(fc.constant(null), oddJson(FIELDS));
  return fc.oneof(often(fittingInputOf(type, depth), 30), stray);
}

function fittingInputOf(type, depth) {
  if (isListType(type)) return fc.array(inputOf(type.ofType, depth), { maxLength: 2 });
  if (isEnumType(type)) return pick(type.getValues().map(({ name }) => name));
  if (isInputObjectType(type)) {
    const fields = Object.values(type.getFields());
    return depth === 0 ? fc.constant({}) : someOf(fields).chain((chosen) => valuesFor(chosen, depth - 1));
  }
  const byName = {
    Boolean: fc.boolean(),
    Int: pick([0, 1, 2, -1, 2 ** 31 - 1, -(2 ** 31)]),
    Float: pick([0, 1.5, 1e308, 5e-324]),
    Long: pick([1, '9223372036854775807', '-9223372036854775808', '9223372036854775808']),
    DateTime: pick(['2024-03-01T09:30:00Z', '0000-01-01T00:00:00Z', '9999-12-31T23:59:59.999Z']),
    JSON: oddJson(['definitions', 'properties', 'type', 'Track']),
  };
  return byName[type.name] ?? fc.oneof(oddText, pick([...ids, 'Track', 'name', 'a']));
}

/** The required ones, and up to two others. */
function someOf(fields) {
  const isRequired = ({ type, defaultValue }) => isNonNullType(type) && defaultValue === undefined;
  if (fields.length === 0) return fc.constant([]);
  return fc
    .array(pick(fields), { minLength: 1, maxLength: 2 })
    .map((chosen) => fields.filter((field) => isRequired(field) || chosen.includes(field)));
}

const valuesFor = (fields, depth) =>
  fc.record(Object.fromEntries(fields.map(({ name, type }) => [name, inputOf(type, depth)])));

async function documents() {
  const schema = buildClientSchema(await server.admin.data(getIntrospectionQuery()));
  const roots = [schema.getQueryType(), schema.getMutationType()].flatMap((root) =>
    Object.values(root.getFields()).map((field) => ({ operation: root.name.toLowerCase(), field })),
  );
  const onTracks = roots.filter(({ field }) => /track/i.test(field.name) && !field.name.startsWith('delete'));
  const lists = onTracks.filter(({ field }) => field.name.startsWith('tracks'));
  return fc.oneof(pick(lists), pick(onTracks), pick(roots)).chain(({ operation, field }) =>
    someOf(field.args).chain((args) => {
      const listOf = (textOf) => (args.length > 0 ? `(${args.map(textOf)})` : '');
      const selection = isLeafType(getNamedType(field.type)) ? '' : '{ __typename }';
      const query = `${operation} ${listOf(({ name, type }) => `$${name}: ${type}`)} {
        ${field.name}${listOf(({ name }) => `${name}: $${name}`)} ${selection} }`;
      return valuesFor(args, 4).map((variables) => ({
        method: 'POST',
        url: '/graphql',
        body: { query, variables },
      }));
    }),
  );
}

describe.each(seeds(1))('seed %i', (seed) => {
  test('searches, ranges, sorting and paging in REST', async () => {
    expect(await faultsOf(seed, searches())).toEqual([]);
  });

  test('URLs and bodies in REST', async () => {
    expect(await faultsOf(seed, urlsAndBodies())).toEqual([]);
  });

  test('variables and filters in GraphQL', async () => {
    expect(await faultsOf(seed, await documents())).toEqual([]);
  });
});
