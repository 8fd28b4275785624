import { permissionLabel } from '../../management/inputs';
import { elementsOf, type Value, type ValueKind } from '../../model/kinds';
import { permissionsOf } from '../../model/permissions';
import { type ResultObject, valueOf } from '../../operation/result';
import type { Field, Selection } from '../../operation/selection';

export type Data = Record<string, unknown>;

// Inherits nothing, as a client may use `__proto__` as an alias. Object.create(null) makes slow objects.
class Members {}
Object.setPrototypeOf(Members.prototype, null);

export function emptyData(): Data {
  return new Members() as Data;
}

/** The engine has read exactly what was selected, so no resolver has to run for it. */
export function renderObject(object: ResultObject, selection: Selection): Data {
  const data = emptyData();
  for (const field of selection.fields.get(object.type) ?? []) data[field.key] = renderField(object, field);
  return data;
}

function renderField(object: ResultObject, field: Field): unknown {
  switch (field.kind) {
    case 'typename':
      return object.type.name;
    case 'version':
      return object.version ?? null;
    case 'permissions':
      return permissionsOf(object.rights).map(permissionLabel);
    case 'related': {
      const related = object.related.get(field);
      if (related && field.attribute.toMany) return renderList(related, field.selection);
      return related?.[0] ? renderObject(related[0], field.selection) : null;
    }
    case 'value': {
      const { kind } = field.attribute;
      const value = valueOf(object, field.attribute);
      if (value === undefined) return null;
      return kind.isArray ? serializeElements(value, kind) : serialize(value, kind);
    }
  }
}

export function renderList(objects: readonly ResultObject[], selection: Selection): Data[] {
  return objects.map((object) => renderObject(object, selection));
}

function serializeElements(value: Value, kind: ValueKind): unknown[] {
  return elementsOf(value).map((element) => serialize(element, kind));
}

export function serialize(value: Value | undefined, { element }: ValueKind): unknown {
  if (value === null || value === undefined) return null;
  if (element === 'Date') return new Date(value as number).toISOString();
  if (element === 'Json') return JSON.parse(value as string);
  return element === 'Long' ? String(value) : value;
}
