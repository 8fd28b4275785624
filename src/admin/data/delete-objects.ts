import { rest } from '../api/client';
import { labelOf, type Ref } from '../api/objects';
import { refreshWithSchema } from '../api/queries';
import { familyOf, isRemote, type Schema, type Type } from '../api/schema';
import { confirm } from '../ui/confirm';
import { counted } from '../ui/format';
import { toast } from '../ui/toast';

function cascadesOf(schema: Schema, type: Type): string[] {
  const remotes = familyOf(schema, type).flatMap(({ attributes }) => attributes.filter(isRemote));
  const cascading = remotes.filter(({ relationship, isOutgoing }) => {
    const cascade = schema.relationships.find(({ id }) => id === relationship.id)?.cascadingDelete ?? 'NONE';
    return cascade !== 'NONE' && cascade !== (isOutgoing ? 'TARGET_TO_SOURCE' : 'SOURCE_TO_TARGET');
  });
  return [...new Set(cascading.map(({ name }) => name))];
}

/** Asks first. All go in one transaction. */
export async function deleteObjects(schema: Schema, type: Type, objects: readonly Ref[]): Promise<void> {
  const [first] = objects;
  if (!first) return;
  const what = objects.length === 1 ? labelOf(schema, first) : counted(objects.length, 'object');
  const cascades = cascadesOf(schema, type);
  await confirm({
    title: `Delete ${what}?`,
    body: `This cannot be undone.${cascades.length > 0 ? ` The delete cascades to: ${cascades.join(', ')}.` : ''}`,
    action: 'Delete',
  });
  await rest('DELETE', `/${type.name}?id=${objects.map(({ id }) => id).join(';')}`);
  toast(`Deleted ${what}`);
  // A user or group takes their type grants along.
  void refreshWithSchema();
}
