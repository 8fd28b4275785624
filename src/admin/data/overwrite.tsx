import { Fragment } from 'react';
import { labelOf, readOne, type Ref, type Row, selectionOf } from '../api/objects';
import { type Attribute, isRemote, type Schema, type Type } from '../api/schema';
import { confirm } from '../ui/confirm';
import { textOf } from './cell';

/** An attribute that is about to be replaced, with the stored value that the edit started from. */
export interface Replacement {
  readonly attribute: Attribute;
  readonly seen: unknown;
}

/**
 * Asks before a value is replaced that someone else has stored since. Resolves to the headers that make the server
 * refuse the write if the object changes once more.
 */
export async function guardOverwrite(
  schema: Schema,
  type: Type,
  id: string,
  replacements: readonly Replacement[],
): Promise<object> {
  if (replacements.length === 0) return {};
  const attributes = replacements.map(({ attribute }) => attribute);
  const current = await readOne(type, `_version ${selectionOf(schema, type, attributes, 0)}`, id);
  if (!current) return {};
  const overtaken = replacements.filter(
    ({ attribute, seen }) => identityOf(attribute, seen) !== identityOf(attribute, current[attribute.name]),
  );
  if (overtaken.length > 0)
    await confirm({
      title: 'Overwrite a newer change?',
      body: (
        <>
          <p>While you were editing, these values were stored:</p>
          <dl className="facts">
            {overtaken.map(({ attribute }) => (
              <Fragment key={attribute.name}>
                <dt>{attribute.name}</dt>
                <dd>{describe(schema, attribute, current)}</dd>
              </Fragment>
            ))}
          </dl>
        </>
      ),
      action: 'Overwrite',
    });
  return { 'if-match': `"${textOf(current._version)}"` };
}

function identityOf(attribute: Attribute, value: unknown): string {
  return JSON.stringify((isRemote(attribute) ? (value as Ref | null)?.id : value) ?? null);
}

function describe(schema: Schema, attribute: Attribute, object: Row): string {
  const value = object[attribute.name];
  if (value === null) return '–';
  return isRemote(attribute) ? labelOf(schema, value as Ref) : textOf(value);
}
