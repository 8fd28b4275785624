import { fallbacksOf } from '../../engine/mail/locales';
import { findObjects } from '../../engine/read/find';
import { isStorableText } from '../../model/kinds/string';
import { localAttribute, type TypeModel } from '../../model/model';
import { SYSTEM } from '../../operation/caller';
import { allOf } from '../../operation/filter';
import { valueOf } from '../../operation/result';
import { ObjectRef } from '../../operation/script-value';
import type { Run } from '../run';
import { isNothing, textOf } from '../values';

/**
 * Finds localizations, templates and libraries. Like methods, they are part of the application, so they work for
 * every caller. The oldest comes first: one that is added later displaces none.
 */
export async function applicationObjects<Key extends string>(
  { scope }: Run,
  type: TypeModel,
  wanted: Readonly<Record<string, string | boolean>>,
  keys: readonly Key[],
): Promise<{ ref: ObjectRef; texts: Record<Key, string | null> }[]> {
  if (Object.values(wanted).some((value) => !isStorableText(String(value)))) return [];
  const filter = allOf(
    Object.entries(wanted).map(([key, value]) => ({
      kind: 'in',
      attribute: localAttribute(type, key),
      values: [value],
    })),
  );
  const created = localAttribute(type, 'createdDate');
  const attributes = keys.map((key) => localAttribute(type, key));
  const found = await findObjects({ ...scope, caller: SYSTEM }, type, filter, {
    attributes: [created, ...attributes],
  });
  return found
    .sort((a, b) => Number(valueOf(a, created)) - Number(valueOf(b, created)) || (a.id < b.id ? -1 : 1))
    .map((object) => ({
      ref: new ObjectRef(object),
      texts: Object.fromEntries(attributes.map((one) => [one.name, valueOf(object, one) ?? null])) as Record<
        Key,
        string | null
      >,
    }));
}

/** The locales to try in turn. Without one, it is the request's. */
export function localesFor(run: Run, given: unknown): string[] {
  return fallbacksOf(isNothing(given) ? run.scope.request.info().locale : textOf(given));
}
