import { isNode, LineCounter, parseDocument } from 'yaml';
import { addIfNew, isRecord } from '../model/collections';
import { splitNames } from '../model/names';
import { isPermission, type Permission, PERMISSIONS } from '../model/permissions';
import { type Input, type Verb, VERBS } from '../operation/operation';
import { readText } from './read-text';

export const ANONYMOUS_USER = 'anonymous';

/** A user, group or object, under the key by which the rest of the file refers to it. */
export interface Fixture {
  readonly key: string;
  /** `file:line` */
  readonly place: string;
  readonly type: string;
  readonly input: Input;
  readonly access: Readonly<Record<string, readonly Permission[]>>;
}

export interface ObjectExpectation {
  readonly object: string;
  readonly can: readonly Permission[];
  readonly cannot: readonly Permission[];
  readonly hidden: readonly string[] | undefined;
}

export interface RequestExpectation {
  readonly verb: Verb;
  readonly path: string;
  readonly body: unknown;
  readonly status: number | undefined;
  readonly returns: readonly string[] | undefined;
}

export interface GraphqlExpectation {
  readonly graphql: string;
  /** An error code, or `none`. */
  readonly error: string;
  readonly returns: readonly string[] | undefined;
}

export type Expectation = { readonly place: string; readonly user: string } & (
  ObjectExpectation | RequestExpectation | GraphqlExpectation
);

export interface TestFile {
  readonly groups: readonly Fixture[];
  readonly users: readonly Fixture[];
  readonly objects: readonly Fixture[];
  readonly expectations: readonly Expectation[];
}

type Path = readonly (string | number)[];

/** Unknown keys and empty expectations are errors, so that a typing mistake cannot make a test pass. */
export function readTestFile(file: string): TestFile {
  const lineCounter = new LineCounter();
  const document = parseDocument(readText(file).replace(/\r\n?/g, '\n'), {
    lineCounter,
    merge: true,
    prettyErrors: false,
  });
  const placeAt = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const [error] = document.errors;
  if (error) throw new Error(`${placeAt(error.pos[0])}: ${error.message}`);
  const placeOf = (path: Path): string => {
    const node: unknown = document.getIn(path, true);
    return isNode(node) && node.range
      ? placeAt(node.range[0])
      : path.length > 0
        ? placeOf(path.slice(0, -1))
        : file;
  };
  return new Reader(placeOf).file(document.toJS());
}

class Reader {
  constructor(private readonly placeOf: (path: Path) => string) {}

  file(value: unknown): TestFile {
    const { groups, users, objects, expect } = this.record(
      value,
      [],
      ['groups', 'users', 'objects', 'expect'],
    );
    if (!Array.isArray(expect) || expect.length === 0)
      this.fail(['expect'], 'expect must list at least one expectation');
    const fixtures = {
      groups: this.fixtures(groups, 'groups', 'Group'),
      users: this.fixtures(users, 'users', 'User'),
      objects: this.fixtures(objects, 'objects', undefined),
    };
    const keys = new Set([ANONYMOUS_USER]);
    for (const { key, place } of Object.values(fixtures).flat()) {
      if (!addIfNew(keys, key)) throw new Error(`${place}: the key ${key} is already taken`);
    }
    return {
      ...fixtures,
      expectations: expect.map((item, index) => this.expectation(item, ['expect', index])),
    };
  }

  private fixtures(section: unknown, sectionName: string, principalType: string | undefined): Fixture[] {
    return Object.entries(this.record(section, [sectionName])).map(([key, value]) => {
      const path = [sectionName, key];
      const { type = principalType, access, ...input } = this.record(value, path);
      const entries = Object.entries(this.record(access, [...path, 'access']));
      return {
        key,
        place: this.placeOf(path),
        type: this.text(type, [...path, 'type']),
        input: principalType ? { name: key, ...input } : input,
        access: Object.fromEntries(
          entries.map(([principal, list]) => [
            principal,
            this.permissions(list, [...path, 'access', principal]),
          ]),
        ),
      };
    });
  }

  private expectation(value: unknown, path: Path): Expectation {
    const given = this.record(value, path);
    const at = (key: string): Path => [...path, key];
    const common = { place: this.placeOf(path), user: this.text(given.user, at('user')) };
    if ('object' in given) {
      const { object, can, cannot, hidden } = this.record(given, path, [
        'user',
        'object',
        'can',
        'cannot',
        'hidden',
      ]);
      const rights = {
        can: this.permissions(can, at('can')),
        cannot: this.permissions(cannot, at('cannot')),
      };
      if (rights.can.length + rights.cannot.length === 0 && hidden === undefined)
        this.fail(path, 'give can, cannot or hidden');
      return {
        ...common,
        ...rights,
        object: this.text(object, at('object')),
        hidden: hidden === undefined ? undefined : this.list(hidden, at('hidden')),
      };
    }
    if ('graphql' in given) {
      const {
        graphql,
        returns,
        error = returns && 'none',
      } = this.record(given, path, ['user', 'graphql', 'error', 'returns']);
      return {
        ...common,
        graphql: this.text(graphql, at('graphql')),
        error: this.text(error, at('error')),
        returns: returns === undefined ? undefined : this.list(returns, at('returns')),
      };
    }
    const { request, body, status, returns } = this.record(given, path, [
      'user',
      'object',
      'graphql',
      'request',
      'body',
      'status',
      'returns',
    ]);
    const [, word, url] = /^(\w+)\s+(\/.*)$/.exec(this.text(request, at('request'))) ?? [];
    const verb = VERBS.find((known) => known === word?.toUpperCase());
    if (!verb || url === undefined)
      this.fail(at('request'), 'request must be a verb and a path, such as GET /Project');
    if (status === undefined && returns === undefined) this.fail(path, 'give status or returns');
    if (status !== undefined && !Number.isInteger(Number(status)))
      this.fail(at('status'), 'status must be a number');
    return {
      ...common,
      verb,
      path: url,
      body,
      status: status === undefined ? undefined : Number(status),
      returns: returns === undefined ? undefined : this.list(returns, at('returns')),
    };
  }

  private record(value: unknown, path: Path, keys?: readonly string[]): Input {
    if (value === null || value === undefined) return {};
    if (!isRecord(value)) this.fail(path, 'expected keys with values here');
    const stray = keys && Object.keys(value).find((key) => !keys.includes(key));
    if (stray !== undefined)
      this.fail([...path, stray], `unknown key ${stray}; expected ${keys?.join(', ')}`);
    return value;
  }

  private text(value: unknown, path: Path): string {
    if (typeof value !== 'string' && typeof value !== 'number')
      this.fail(path, `${path.at(-1)} must be given as text`);
    return String(value).trim();
  }

  private list(value: unknown, path: Path): string[] {
    if (value === null || value === undefined) return [];
    return Array.isArray(value)
      ? value.map((item) => this.text(item, path))
      : splitNames(this.text(value, path));
  }

  private permissions(value: unknown, path: Path): Permission[] {
    const names = this.list(value, path);
    if (!names.every(isPermission)) this.fail(path, `the rights are ${PERMISSIONS.join(', ')}`);
    return names;
  }

  private fail(path: Path, message: string): never {
    throw new Error(`${this.placeOf(path)}: ${message}`);
  }
}
