import { buildModel } from '../../model/build-model';
import { distinct } from '../../model/collections';
import type { AttributeDefinition, SchemaDefinition } from '../../model/definition';
import { isPassword, type Model, type TypeModel } from '../../model/model';
import { splitNames } from '../../model/names';
import { InvalidModel } from '../../model/problem';
import { CARRIED_KEY } from './carried-parts';
import type { SchemaReading, WantedView } from './schema-reading';
import { OWN_PROPERTIES } from './structr-built-ins';

export interface FitOptions {
  /** Throws `InvalidModel` if the server could not serve the model. */
  readonly check: (model: Model) => void;
  /** Adds to what was read, where an import extends the stored schema. */
  readonly complete: (definition: SchemaDefinition) => SchemaDefinition;
}

/** Sets aside the members that the model cannot hold, one by one, and then adds the views. */
export function fitSchema(reading: SchemaReading, { check, complete }: FitOptions): SchemaDefinition {
  for (;;) {
    try {
      const model = buildModel({ ...complete(reading.draft.definition), views: [] });
      check(model);
      reading.draft.views.deleteWhere(() => true);
      for (const view of reading.views) addView(reading, model, view);
      return buildModel(complete(reading.draft.definition)).definition;
    } catch (error) {
      if (!(error instanceof InvalidModel) || !setAside(reading, error)) throw error;
    }
  }
}

function setAside(reading: SchemaReading, { problem }: InvalidModel): boolean {
  const { draft, doubtful, carried, report } = reading;
  const { type = '', property = '', detail: reason = '', token } = problem;
  const name = property.replace(/ \(.*/, '');
  const typeId = draft.findType(type)?.id ?? null;
  const rival = draft.attributes.all.find(
    (one) => reading.yielding.has(one.id) && one.name === name && isAbove(reading, one.typeId, typeId),
  );
  if (rival && token === 'already_taken') {
    draft.attributes.delete(rival.id);
    delete carried.keys[rival.id];
    report.add(
      'skipped',
      `${draft.types.require(rival.typeId).name}.${name}`,
      `${type} has a member of this name`,
    );
    return true;
  }
  const named = [...doubtful].filter(([, member]) => member.typeId === typeId && member.name === name);
  const linked = [...doubtful].filter(([id]) => {
    const { sourceId, targetId, sourceName, targetName } = draft.relationships.find(id) ?? {};
    return (sourceId === typeId && targetName === name) || (targetId === typeId && sourceName === name);
  });
  // A method gives way to an attribute, and an attribute to a relationship.
  const [id, member] =
    [...named.filter(([, one]) => one.section === 'methods'), ...named, ...linked][0] ?? [];
  // The operator can mend a missing key, and must, or the values would be left out.
  if (!id || !member || token === 'encryption_key') return false;

  const attribute = draft.attributes.find(id);
  const weaker = attribute && weakened(attribute, token, reason);
  if (weaker) {
    draft.attributes.put({ ...attribute, ...weaker.changes });
    const kept = weaker.keys
      .filter((key) => key in member.value)
      .map((key) => [key, member.value[key]] as const);
    carried.keys[id] = { ...carried.keys[id], ...Object.fromEntries(kept), [CARRIED_KEY]: true };
    report.add('converted', member.label, `${weaker.text}, as ${reason}`);
    return true;
  }
  for (const list of [draft.attributes, draft.methods, draft.relationships])
    list.deleteWhere((part) => part.id === id);
  doubtful.delete(id);
  delete carried.keys[id];
  reading.carry(member, reason);
  return true;
}

function isAbove({ draft }: SchemaReading, ancestorId: string, typeId: string | null): boolean {
  const lineage = new Set([typeId]);
  for (const id of lineage) lineage.add(draft.types.find(id ?? '')?.parentId ?? null);
  return lineage.has(ancestorId);
}

/** An attribute that holds data is worth more than the one rule of it that we cannot follow. */
function weakened(
  { kind, format, defaultValue, unique, compound }: AttributeDefinition,
  token: string,
  reason: string,
): { changes: Partial<AttributeDefinition>; keys: string[]; text: string } | undefined {
  if (token === 'invalid_flag' && (unique || compound))
    return {
      changes: { unique: false, compound: false },
      keys: ['unique', 'compound'],
      text: 'it is not kept unique',
    };
  if (defaultValue !== null && /^the default|have a default|defaultValue/.test(reason))
    return { changes: { defaultValue: null }, keys: ['default'], text: 'it has no default' };
  if (format === null || !/^the format "/.test(reason)) return undefined;
  const keys = ['format', 'datePattern', 'enum', 'items', 'minimum', 'maximum'];
  return kind.startsWith('Enum')
    ? {
        changes: { kind: kind === 'Enum' ? 'String' : 'StringArray', format: null },
        keys,
        text: 'it takes any text',
      }
    : { changes: { format: null }, keys, text: 'its format is not enforced' };
}

function addView(reading: SchemaReading, model: Model, view: WantedView): void {
  const { draft, origin, report, carried } = reading;
  const { id, typeId, name, sortOrder } = view;
  const type = model.typesById.get(typeId) as TypeModel;
  const isShown = (key: string): boolean => {
    const attribute = type.attributes.get(key);
    return (
      attribute !== undefined &&
      !isPassword(attribute) &&
      !(origin.isStructr && reading.unlisted.has(attribute.id))
    );
  };
  const listed = distinct(view.attributes);
  const attributes = listed.filter(isShown);
  const isOfStructr = (key: string): boolean =>
    type.lineage.some((one) => OWN_PROPERTIES.get(one.name)?.includes(key));
  const missing = listed.filter((key) => !isShown(key) && !isOfStructr(key));
  report.list(
    'converted',
    `${type.name}/${name}`,
    'the view leaves out what is no readable attribute',
    missing,
  );
  const waiting = missing.filter((key) =>
    carried.members.some(
      (member) => member.name === key && type.lineage.some((one) => one.id === member.typeId),
    ),
  );
  if (waiting.length > 0) carried.keys[id] = { attributes: waiting };

  const addsNothing = attributes.every((key) => type.views.get(name)?.some((known) => known.name === key));
  if (origin.isStructr && !/^[A-Za-z]\w*$/.test(name))
    return report.add(
      'skipped',
      `${type.name}/${name}`,
      'a view needs a name of letters, digits and underscores',
    );
  if (origin.isStructr && type.builtIn && type.views.has(name) && addsNothing && sortOrder === null) return;
  const order =
    sortOrder === 'alphabetic' ? sortOrder : splitNames(sortOrder).filter(isShown).join(', ') || null;
  draft.views.put({ id, typeId, name, attributes, sortOrder: order });
}
