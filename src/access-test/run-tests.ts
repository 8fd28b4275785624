import { GRAPHQL_PATH } from '../graphql/graphql-api';
import { distinct, isRecord } from '../model/collections';
import { RequestError } from '../operation/errors';
import { explanationLines } from '../operation/explanation';
import { findEndpoint } from '../rest/explain-endpoint';
import { REST_BASE, withoutBase } from '../rest/route';
import type { EngineSettings } from '../server';
import { asSystem, createFixtures, type Keys } from './fixtures';
import { type Scratch, withScratchServer } from './scratch-server';
import {
  ANONYMOUS_USER,
  type Expectation,
  type GraphqlExpectation,
  type ObjectExpectation,
  readTestFile,
  type RequestExpectation,
} from './test-file';

export interface TestResult {
  readonly place: string;
  readonly title: string;
  /** What differs, and why. Empty if the expectation holds. */
  readonly failure: readonly string[];
}

interface Run {
  readonly scratch: Scratch;
  readonly keys: Keys;
  readonly place: string;
  readonly userId: string | undefined;
}

/** Checks the expectations of a file in order, against the rules of a database that is left as it is. */
export function runAccessTests(file: string, source: EngineSettings): Promise<TestResult[]> {
  const testFile = readTestFile(file);
  const userNames = testFile.users.map(({ input }) => String(input.name));
  return withScratchServer(source, userNames, async (scratch) => {
    const keys = await createFixtures(scratch.engine, testFile);
    const results: TestResult[] = [];
    for (const expectation of testFile.expectations) {
      const { place, user } = expectation;
      const run = {
        scratch,
        keys,
        place,
        userId: user === ANONYMOUS_USER ? undefined : keys.idOf(user, place),
      };
      if (user !== ANONYMOUS_USER && !testFile.users.some(({ key }) => key === user))
        throw new Error(`${place}: ${user} is not listed under users`);
      const failure = await check(run, expectation).catch((error: unknown) => {
        if (error instanceof RequestError) return [error.message];
        throw error;
      });
      results.push({ place, title: `${user}: ${subjectOf(expectation)}`, failure });
    }
    return results;
  });
}

function subjectOf(expectation: Expectation): string {
  if ('object' in expectation) return `rights on ${expectation.object}`;
  return 'graphql' in expectation
    ? expectation.graphql.replace(/\s+/g, ' ')
    : `${expectation.verb} ${expectation.path}`;
}

function check(run: Run, expectation: Expectation): Promise<string[]> {
  if ('object' in expectation) return checkObject(run, expectation);
  return 'graphql' in expectation ? checkGraphql(run, expectation) : checkRequest(run, expectation);
}

async function checkObject(
  { scratch, keys, place, userId }: Run,
  { object, can, cannot, hidden }: ObjectExpectation,
): Promise<string[]> {
  const objectId = keys.idOf(object, place);
  const {
    rights = [],
    hiddenAttributes = [],
    isBlocked,
  } = await asSystem(scratch.engine, (session) => session.explain({ user: userId, objectId }));
  if (isBlocked) return can.length > 0 || hidden ? ['the user is blocked'] : [];
  if (hidden && !rights[0]?.granted)
    return [
      'expected hidden attributes of a readable object',
      ...explanationLines({ rights: rights.slice(0, 1) }),
    ];
  const wrong = rights.filter(({ permission, granted }) => (granted ? cannot : can).includes(permission));
  const hiddenDiffers = hidden
    ? difference(
        'hidden',
        hidden,
        hiddenAttributes.map(({ name }) => name),
      )
    : [];
  return [
    ...wrong.map(({ permission, granted }) => `expected ${granted ? 'no ' : ''}${permission}`),
    ...hiddenDiffers,
    ...explanationLines({
      rights: wrong,
      hiddenAttributes: hiddenDiffers.length > 0 ? hiddenAttributes : [],
    }),
  ];
}

async function checkRequest(
  run: Run,
  { verb, path, body, status, returns }: RequestExpectation,
): Promise<string[]> {
  const { scratch, keys, place, userId } = run;
  // A misspelled key or type would be refused too, and so meet an expected refusal.
  const url = withoutBase(path).replace(/\{([^{}]+)\}/g, (_whole, key: string) => keys.idOf(key, place));
  const objectId = /\/([0-9a-f]{32})/.exec(url)?.[1];
  // Asked first, as the request may change or delete the object.
  const why = await asSystem(scratch.engine, async (session) => [
    ...explanationLines(
      await session.explain({ user: userId, request: { verb, endpoint: findEndpoint(session, verb, url) } }),
    ),
    ...explanationLines(objectId ? await session.explain({ user: userId, objectId }).catch(() => ({})) : {}),
  ]);
  const answer = await scratch.send(userId, verb, REST_BASE + url, keys.fill(body, place));
  const isExpected = status === undefined ? answer.status < 300 : answer.status === status;
  if (!isExpected)
    return [
      `expected ${status ?? 'success'}, got ${answer.status} ${answer.body.message ?? ''}`.trim(),
      ...why,
    ];
  if (!returns) return [];

  const items = [answer.body.result ?? []].flat();
  if (!items.every((item) => isRecord(item) && 'id' in item)) return ['returns needs a view that shows id'];
  return compareObjects(
    run,
    returns,
    items.map((item) => (item as { id: unknown }).id),
  );
}

async function compareObjects(
  { scratch, keys, place, userId }: Run,
  returns: readonly string[],
  ids: readonly unknown[],
): Promise<string[]> {
  const got = distinct(ids.map((id) => keys.keyOf(id)));
  const lines = difference(
    'objects',
    returns.map((key) => keys.keyOf(keys.idOf(key, place))),
    got,
  );
  const differing = [
    ...returns.filter((one) => !got.includes(one)),
    ...got.filter((one) => !returns.includes(one)),
  ];
  for (const key of lines.length > 0 ? differing.filter((one) => keys.has(one)) : []) {
    const { rights = [] } = await asSystem(scratch.engine, (session) =>
      session.explain({ user: userId, objectId: keys.idOf(key, place) }),
    );
    lines.push(`${key}:`, ...explanationLines({ rights: rights.slice(0, 1) }).map((line) => `  ${line}`));
  }
  return lines;
}

async function checkGraphql(run: Run, { graphql, error, returns }: GraphqlExpectation): Promise<string[]> {
  const { scratch, keys, place, userId } = run;
  const { data, errors: [first] = [] } = (
    await scratch.send(userId, 'POST', GRAPHQL_PATH, { query: keys.fill(graphql, place) })
  ).body;
  const code = first?.extensions?.code ?? 'none';
  if (code !== error)
    return [
      `expected the error ${error}, got ${code}`,
      ...(first ? [`${first.message} ${JSON.stringify(first.extensions)}`] : []),
    ];
  return returns ? compareObjects(run, returns, idsIn(data)) : [];
}

function idsIn(data: unknown): unknown[] {
  if (typeof data !== 'object' || data === null) return [];
  return [...('id' in data ? [data.id] : []), ...Object.values(data).flatMap(idsIn)];
}

function difference(what: string, expected: readonly string[], actual: readonly string[]): string[] {
  const [wanted, got] = [expected, actual].map((names) => `[${names.toSorted().join(', ')}]`);
  return wanted === got ? [] : [`expected ${what} ${wanted}, got ${got}`];
}
