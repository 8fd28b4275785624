import type { Scalar, Value } from '../../model/kinds';
import type { LocalAttribute, NotionSource, Script } from '../../model/model';
import { InvalidValue } from '../../model/problem';
import { isServerFault, LimitExceeded, RequestError, StaleModel } from '../../operation/errors';
import { type ResultObject, valueOf } from '../../operation/result';
import { toJsonValue } from '../../operation/script-value';
import { type RelatedField, uniformSelection, WHOLE_LIST } from '../../operation/selection';
import { renderValue } from '../render/render-value';
import { summarySelection } from '../render/view-selection';
import type { ReadBudget } from './budget';
import { readRelated } from './read-related';
import type { ReadScope } from './scope';

export async function fillComputed(
  scope: ReadScope,
  attribute: LocalAttribute,
  objects: readonly ResultObject[],
  budget: ReadBudget,
): Promise<void> {
  const { source, name } = attribute;
  const showing = objects.filter(({ hidden }) => !hidden.includes(name));
  if (source.from === 'notion') return fillNotion(scope, attribute, source, showing, budget);
  if (source.from !== 'function') return;
  for (const object of showing)
    object.values.set(
      attribute,
      source.read ? await runReadFunction(scope, attribute, source.read, object) : null,
    );
}

async function fillNotion(
  scope: ReadScope,
  attribute: LocalAttribute,
  { through, keys }: NotionSource,
  objects: readonly ResultObject[],
  budget: ReadBudget,
): Promise<void> {
  const selection = uniformSelection(
    through.related,
    keys.map((key) => ({ kind: 'value', key: key.name, attribute: key })),
  );
  const field: RelatedField = { kind: 'related', key: '', attribute: through, query: WHOLE_LIST, selection };
  await readRelated(
    scope,
    uniformSelection(attribute.declaredBy, [field]),
    objects,
    budget.limits.maxResponseObjects,
    budget,
  );
  const [firstKey] = keys;
  for (const object of objects) {
    const related = object.related.get(field) ?? [];
    object.related.set(field, undefined);
    if (firstKey && keys.length === 1) {
      const values = related.flatMap((one) => (valueOf(one, firstKey) as Scalar | null | undefined) ?? []);
      object.values.set(attribute, through.toMany ? values : (values[0] ?? null));
      continue;
    }
    const maps = related.map((one) =>
      Object.fromEntries(keys.map((key) => [key.name, toJsonValue(valueOf(one, key), key.kind)])),
    );
    object.values.set(attribute, attribute.kind.parse(through.toMany ? maps : maps[0]));
  }
}

/** A read function cannot write. If it fails, the value is null; if it passes a limit, the request ends. */
async function runReadFunction(
  scope: ReadScope,
  { kind }: LocalAttribute,
  script: Script,
  self: ResultObject,
): Promise<Value> {
  const readOnly = { ...scope, journal: undefined };
  try {
    const result = await scope.request.scripting.run(readOnly, { script, self });
    if (result === undefined || result === null) return null;
    if (typeof result === 'bigint' && kind.name !== 'Json') return kind.parse(String(result));
    return kind.name === 'Json'
      ? await renderValue(scope, result, summarySelection, { longAsText: true })
      : kind.parse(kind.name === 'Date' && typeof result === 'number' ? new Date(result) : result);
  } catch (error) {
    const isScriptsOwn =
      error instanceof InvalidValue ||
      (error instanceof RequestError &&
        !(error instanceof LimitExceeded || error instanceof StaleModel || isServerFault(error)));
    if (!isScriptsOwn) throw error;
    if (error instanceof InvalidValue)
      scope.request.log.warn({ method: script.label, error: error.message }, 'Script failed');
    return null;
  }
}
