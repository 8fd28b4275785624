import { addIfNew } from '../../model/collections';
import { type Model, objectTypesOf, type Script } from '../../model/model';
import { InvalidModel, InvalidValue } from '../../model/problem';
import type { Scripting } from '../scripts';

export function scriptsOf(model: Model): Script[] {
  const ofTypes = objectTypesOf(model).flatMap(({ methods, hooks, attributes }) => [
    ...methods.values(),
    ...Object.values(hooks).flat(),
    ...[...attributes.values()].flatMap((attribute) =>
      attribute.category === 'local' && attribute.source.from === 'function'
        ? [attribute.source.read ?? [], attribute.source.write ?? []].flat()
        : [],
    ),
  ]);
  const all: Script[] = [...model.globalMethods.values(), ...ofTypes];
  return all.filter(({ implementation }) => !implementation);
}

/** Checks the scripts that a change brings in. */
export function assertScriptsParse(scripting: Scripting, before: Model, after: Model): void {
  const checked = new Set(scriptsOf(before).map(({ source }) => source));
  for (const { source, label } of scriptsOf(after)) {
    try {
      if (addIfNew(checked, source)) scripting.checkSyntax(source);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      const [type = label, property] = label.split(/\.(.*)/);
      throw new InvalidModel(
        error.token,
        property ? { type, property } : { type: 'SchemaMethod', property: label },
        error.message,
      );
    }
  }
}
