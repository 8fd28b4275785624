import type { Session } from '../engine/session';
import { editSchema } from '../management/edit-schema';
import type { CatalogueTypeName } from '../model/catalogue-types';
import { notFound } from '../operation/errors';
import type { SaveEntry } from '../operation/operation';
import type { ObjectIdentity } from '../operation/result';
import { uniformSelection, WHOLE_LIST } from '../operation/selection';
import { methodNotAllowed } from './route';
import { isMemberList, SchemaEditor } from './schema-editor';
import { STRUCTR_VOCABULARY } from './schema-fields';
import type { Target } from './target';

/** A whole request is one schema change, however many parts it holds. */
async function withEditor<T>(
  session: Session,
  { parameters }: Target,
  edit: (editor: SchemaEditor) => T,
): Promise<T> {
  const options = { allowDataLoss: parameters.flag('allowDataLoss'), vocabulary: STRUCTR_VOCABULARY };
  return (await editSchema(session, options, (draft) => edit(new SchemaEditor(draft)))).result;
}

export function saveSchemaParts(
  session: Session,
  target: Target,
  entries: readonly SaveEntry[],
): Promise<{ objects: ObjectIdentity[]; created: ObjectIdentity[] }> {
  const { type, within, verb } = target;
  return withEditor(session, target, (editor) => {
    const objects = entries.map(({ id, input }) => {
      if (!within) return editor.save(type.name as CatalogueTypeName, id, input);
      const list = within.attribute.name;
      if (within.type.name !== 'SchemaNode' || !isMemberList(list))
        throw methodNotAllowed(verb, ['GET', 'HEAD', 'PUT', 'DELETE']);
      return editor.saveMember(within.id, list, input, false);
    });
    return { objects, created: editor.created };
  });
}

export async function deleteSchemaParts(session: Session, target: Target): Promise<void> {
  const { endpoint, verb, type, id, within, parameters } = target;
  const query = { ...WHOLE_LIST, filter: parameters.filter() };
  const selection = uniformSelection(type, []);
  const { objects } = await session.read({
    kind: 'read',
    endpoint,
    verb,
    type,
    id,
    within,
    query,
    selection,
    shape: 'rendered',
  });
  if (id !== undefined && objects.length === 0) throw notFound(type.name, id);
  await withEditor(session, target, (editor) => {
    for (const object of objects) editor.delete(type.name as CatalogueTypeName, object.id);
  });
}
