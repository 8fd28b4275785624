import type { Engine } from '../engine/engine';
import type { Session } from '../engine/session';
import { newId } from '../model/ids';
import { localAttribute, type TypeModel } from '../model/model';
import { rightsOf } from '../model/permissions';
import { SYSTEM } from '../operation/caller';
import { RequestError } from '../operation/errors';
import type { Input } from '../operation/operation';
import { valueOf } from '../operation/result';
import { mapLeaves } from '../operation/script-value';
import { uniformSelection, WHOLE_LIST } from '../operation/selection';
import type { Fixture, TestFile } from './test-file';

/** The ids behind the keys of a test file, and behind the names of the stored groups and users. */
export class Keys {
  private readonly ids = new Map<string, string>();

  has(key: string): boolean {
    return this.ids.has(key);
  }

  set(key: string, id: string): void {
    this.ids.set(key, id);
  }

  idOf(key: string, place: string): string {
    const id = this.ids.get(key);
    if (id === undefined) throw new Error(`${place}: ${key} is no user, group or object of this file`);
    return id;
  }

  keyOf(id: unknown): string {
    return [...this.ids].find(([, known]) => known === id)?.[0] ?? String(id);
  }

  /** In a body, a key is a whole value. In a query, it stands in quotes. */
  fill(value: unknown, place: string): unknown {
    return mapLeaves(value, (leaf) =>
      typeof leaf === 'string'
        ? leaf.replace(/(?<=^|")\{([^{}\s"]+)\}(?="|$)/g, (_whole, key: string) => this.idOf(key, place))
        : leaf,
    );
  }
}

export function asSystem<T>(engine: Engine, work: (session: Session) => Promise<T>): Promise<T> {
  return engine.run((attempt) => work(engine.session(attempt, SYSTEM)));
}

export async function createFixtures(engine: Engine, { groups, users, objects }: TestFile): Promise<Keys> {
  const keys = new Keys();
  const stored = await asSystem(engine, storedPrincipals);
  for (const { name, id } of stored) keys.set(name, id);
  const fixtures = [...groups, ...users, ...objects];
  const existing = new Set<Fixture>();
  for (const fixture of fixtures) {
    const namesake = stored.find(
      ({ name, type }) =>
        name === fixture.input.name && type.lineage.some((one) => one.name === fixture.type),
    );
    if (namesake) existing.add(fixture);
    keys.set(fixture.key, namesake?.id ?? newId());
  }

  // Links to objects that come later in the file wait until those exist.
  const made = new Set(stored.map(({ id }) => id));
  const postponed: [Fixture, Input][] = [];
  for (const fixture of fixtures) {
    const id = keys.idOf(fixture.key, fixture.place);
    const entries = Object.entries(fixture.input).map(([name, value]) =>
      resolved(engine, keys, fixture, name, value),
    );
    const isReady = ({ ids }: Resolved): boolean => ids.every((other) => made.has(other));
    const inputOf = (chosen: readonly Resolved[]): Input =>
      Object.fromEntries(chosen.map(({ name, value }) => [name, value]));
    await save(engine, fixture, existing.has(fixture) ? id : undefined, {
      ...inputOf(entries.filter(isReady)),
      id,
    });
    postponed.push([fixture, inputOf(entries.filter((entry) => !isReady(entry)))]);
    made.add(id);
  }
  for (const [fixture, input] of postponed) {
    const id = keys.idOf(fixture.key, fixture.place);
    await save(engine, fixture, id, input);
    for (const [principal, permissions] of Object.entries(fixture.access)) {
      const entry = { id, principalId: keys.idOf(principal, fixture.place), rights: rightsOf(permissions) };
      await located(
        fixture,
        asSystem(engine, (session) =>
          session.changeAccess({ kind: 'access', verb: 'PUT', type: session.model.node, ...entry }),
        ),
      );
    }
  }
  return keys;
}

async function storedPrincipals(session: Session): Promise<{ id: string; name: string; type: TypeModel }[]> {
  const type = session.model.principal;
  const attribute = localAttribute(type, 'name');
  const selection = uniformSelection(type, [{ kind: 'value', key: 'name', attribute }]);
  const query = { ...WHOLE_LIST, limit: session.limits.maxResponseObjects };
  const { objects } = await session.read({
    kind: 'read',
    endpoint: { kind: 'objects', type, single: false },
    verb: 'GET',
    type,
    query,
    selection,
    shape: 'rendered',
  });
  return objects.map((object) => ({
    id: object.id,
    type: object.type,
    name: String(valueOf(object, attribute) ?? object.id),
  }));
}

interface Resolved {
  readonly name: string;
  readonly value: unknown;
  /** The objects that it links to. */
  readonly ids: readonly string[];
}

/** A remote attribute holds keys. Lists are added to, so that a link may be written at either end. */
function resolved(engine: Engine, keys: Keys, fixture: Fixture, name: string, value: unknown): Resolved {
  const attribute = typeOf(engine, fixture).attributes.get(name);
  if (!attribute) throw new Error(`${fixture.place}: ${fixture.type} has no attribute ${name}`);
  if (attribute.category === 'local' || value === null) return { name, value, ids: [] };
  const ids = [value]
    .flat()
    .map((key) => keys.idOf(typeof key === 'string' ? key : JSON.stringify(key), fixture.place));
  return { name, ids, value: attribute.toMany ? { add: ids } : ids.length === 1 ? ids[0] : ids };
}

function typeOf(engine: Engine, { type, place }: Fixture): TypeModel {
  const found = engine.snapshots.latest.model.types.get(type);
  if (found?.storage !== 'objects' || found.adminOnly)
    throw new Error(`${place}: the application has no type ${type}`);
  return found;
}

function save(engine: Engine, fixture: Fixture, id: string | undefined, input: Input): Promise<unknown> {
  const type = typeOf(engine, fixture);
  const endpoint = { kind: 'objects', type, single: id !== undefined } as const;
  return located(
    fixture,
    asSystem(engine, (session) =>
      session.save({ kind: 'save', endpoint, verb: 'PATCH', type, entries: [{ id, input }] }),
    ),
  );
}

function located<T>({ place }: Fixture, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => {
    throw error instanceof RequestError ? new Error(`${place}: ${error.message}`) : error;
  });
}
