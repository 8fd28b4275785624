import { distinct } from '../../model/collections';
import { lowerFirst, pascalCase } from '../../model/names';
import { CONTROL } from './control';
import { DATES } from './dates';
import { EVENTS } from './events';
import { FILES } from './files';
import { FINDING } from './finding';
import { LISTS } from './lists';
import { LOCALIZATION } from './localization';
import { LOGIC } from './logic';
import { MAIL } from './mail';
import { NUMBERS } from './numbers';
import { PREDICATES } from './predicates';
import { RIGHTS_FUNCTIONS } from './rights';
import type { ScriptFunction } from './script-function';
import { TEMPLATES } from './templates';
import { TEXT } from './text';
import { OBJECTS } from './writing';

export { PREDICATES };

export const SECTIONS: Readonly<Record<string, readonly ScriptFunction[]>> = {
  Objects: OBJECTS,
  Finding: FINDING,
  Rights: RIGHTS_FUNCTIONS,
  'Calls and errors': CONTROL,
  Logic: LOGIC,
  Lists: LISTS,
  Text: TEXT,
  'Numbers and dates': [...NUMBERS, ...DATES],
  Files: FILES,
  Events: EVENTS,
  'Mail and localization': [...LOCALIZATION, ...TEMPLATES, ...MAIL],
};

export const FUNCTIONS = Object.values(SECTIONS).flat();

export function spellingsOf({ name }: ScriptFunction): string[] {
  return distinct([name, lowerFirst(pascalCase(name))]);
}

function finderOf(table: readonly ScriptFunction[]): (name: string) => ScriptFunction | undefined {
  const byName = new Map(table.flatMap((entry) => spellingsOf(entry).map((name) => [name, entry])));
  return (name) => byName.get(name);
}

export const findFunction = finderOf(FUNCTIONS);
export const findPredicate = finderOf(PREDICATES);
