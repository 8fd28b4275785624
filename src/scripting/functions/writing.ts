import { deleteObjects } from '../../engine/write/delete-objects';
import { createLinks, deleteLinks } from '../../engine/write/link-objects';
import { saveObjects } from '../../engine/write/save-objects';
import { groupBy } from '../../model/collections';
import type { TypeModel } from '../../model/model';
import { idIn } from '../../operation/filter';
import type { Input } from '../../operation/operation';
import { ObjectRef } from '../../operation/script-value';
import type { Run } from '../run';
import { listOf, mapFrom, objectIn, plainOf, ScriptError, textOf } from '../values';
import { assertOpenToCaller, readRefs, typeIn } from './finding';
import { queryFrom } from './predicates';
import { define } from './script-function';

async function create(run: Run, type: TypeModel, values: Input): Promise<ObjectRef> {
  const request = { type, entries: [{ input: plainOf(values) as Input }] };
  const { objects } = await run.writing((transaction) =>
    type.relationship
      ? createLinks(transaction, type.relationship, request)
      : saveObjects(transaction, request),
  );
  return new ObjectRef(objects[0] as ObjectRef);
}

export async function update(run: Run, { id, type }: ObjectRef, values: Input): Promise<void> {
  assertOpenToCaller(run, type);
  if (type.storage !== 'objects')
    throw new ScriptError('a link cannot be changed; delete it and create another');
  await run.writing((transaction) =>
    saveObjects(transaction, { type, entries: [{ id, input: plainOf(values) as Input }] }),
  );
}

async function remove(run: Run, objects: readonly ObjectRef[]): Promise<void> {
  for (const [type, group] of groupBy(objects, (object) => object.type)) {
    const request = {
      type,
      filter: idIn(
        type,
        group.map(({ id }) => id),
      ),
      cascades: true,
    };
    await run.writing((transaction) =>
      type.relationship
        ? deleteLinks(transaction, type.relationship, request)
        : deleteObjects(transaction, request),
    );
  }
}

export const OBJECTS = [
  define(
    'get(holder, key?)',
    'An attribute of an object or an entry of a map. With one argument, a keyword such as `this`.',
    (run, holder, key) =>
      key === undefined
        ? (run.lookUp(textOf(holder)) ?? run.retrieve(textOf(holder)))
        : run.member(holder, textOf(key)),
  ),
  define('set(object, ...values)', 'Writes a map, or names and values in turn.', (run, object, ...values) =>
    update(run, objectIn(object), mapFrom(values)),
  ),
  define('set_privileged(object, ...values)', '`set` with all rights.', (run, object, ...values) =>
    run.privileged(() => update(run, objectIn(object), mapFrom(values))),
  ),
  define(
    'create(type, ...values)',
    'A new object, from a map or from names and values in turn.',
    (run, type, ...values) => create(run, typeIn(run, type), mapFrom(values)),
  ),
  define(
    'get_or_create(type, ...values)',
    'The first readable object with these values, or else a new one.',
    async (run, given, ...args) => {
      const [type, values] = [typeIn(run, given), mapFrom(args)];
      const [found] = await readRefs(run, { type, query: { ...queryFrom(type, [values], false), limit: 1 } });
      return found ?? create(run, type, values);
    },
  ),
  define(
    'delete(...objects)',
    'Deletes objects and lists of objects, with their cascades.',
    (run, ...objects) => remove(run, objects.flatMap(listOf).map(objectIn)),
  ),
];
