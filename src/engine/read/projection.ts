import { hash } from 'node:crypto';
import type { RowRef } from '../../access/own-rights';
import { distinct, entryOf } from '../../model/collections';
import type { LocalAttribute, Model, TypeModel } from '../../model/model';
import { Slots } from '../../model/slots';
import { StaleModel } from '../../operation/errors';
import { type ResultObject } from '../../operation/result';
import type { RelatedField, Selection } from '../../operation/selection';
import type { Row } from '../../store/connection';
import { idLiteral, join, name, type Sql, sql } from '../../store/sql';
import { decode, selectable } from '../../store/values';
import type { Planner } from './planner';

// A key that is made anew would be looked up in V8's table of strings before each row could be read.
const ALIASES: string[] = [];
const NOTHING_HIDDEN: readonly string[] = [];
const NOTHING_RELATED: ResultObject['related'] = new Slots();

export interface Wanted {
  readonly values: readonly LocalAttribute[];
  readonly related: readonly RelatedField[];
  readonly rights: boolean;
  readonly version: boolean;
  /** The attributes of which to learn whether they are hidden, apart from those in `values`. */
  readonly watched: readonly string[] | 'all';
  /** Whether related objects or computed values may be added once the row is read. */
  readonly isReadOn: boolean;
}

const wantedBySelection = new WeakMap<Selection, Map<TypeModel, Wanted>>();

export function wantedBy(selection: Selection, type: TypeModel): Wanted {
  return entryOf(
    entryOf(wantedBySelection, selection, () => new Map()),
    type,
    () => {
      const fields = distinct(type.family.flatMap((member) => selection.fields.get(member) ?? []));
      const values = distinct(fields.flatMap((field) => (field.kind === 'value' ? [field.attribute] : [])));
      const related = fields.filter((field) => field.kind === 'related');
      return {
        values,
        rights: fields.some(({ kind }) => kind === 'permissions'),
        version: fields.some(({ kind }) => kind === 'version'),
        related,
        watched: related.map(({ attribute }) => attribute.name),
        isReadOn: related.length > 0 || values.some(isReadLater),
      };
    },
  );
}

/** Whether an attribute's value is worked out after its object's row has been read. */
export function isReadLater({ source }: LocalAttribute): boolean {
  return source.from === 'function' || source.from === 'notion';
}

/** The columns that are wanted of one row, and the way back from them to an object. */
export class Projection {
  readonly columns: Sql;
  private readonly isReadOn: boolean;
  private readonly valuePlaces = new Map<LocalAttribute, number>();
  private readonly relatedPlaces: Map<RelatedField, number>;
  private readonly values: readonly { attribute: LocalAttribute; alias: string }[];
  private readonly type: TypeModel;
  private readonly veils: readonly { names: readonly string[]; alias: string }[];

  constructor(
    private readonly planner: Planner,
    row: RowRef,
    { values, rights, version, watched, isReadOn, related }: Wanted,
  ) {
    this.relatedPlaces = new Map(related.map((field, place) => [field, place]));
    this.isReadOn = isReadOn;
    this.type = row.type;
    // Most rows are of the type itself, and a null is cheaper to read than its id.
    const columns = [
      sql`${planner.id(row)} AS id`,
      sql`NULLIF(${planner.typeId(row)}, ${idLiteral(row.type.id)}) AS type_id`,
    ];
    const add = (expression: Sql): string => {
      const alias = (ALIASES[columns.length] ??= `c${columns.length}`);
      columns.push(sql`${expression} AS ${name(alias)}`);
      return alias;
    };
    this.values = values
      .filter((attribute) => attribute.name !== 'id' && attribute.name !== 'type' && !isReadLater(attribute))
      .map((attribute) => ({
        attribute,
        alias: add(selectable(planner.valueIfShown(row, attribute), attribute.kind)),
      }));
    const matters = (key: string): boolean =>
      watched === 'all' || watched.includes(key) || values.some((one) => one.name === key);
    this.veils = planner.rights
      .concealable(row)
      .filter(({ names }) => names.some(matters))
      .map((group) => ({ names: group.names, alias: add(sql`(${group.shown()})`) }));
    if (rights && row.type.storage === 'objects')
      columns.push(sql`${planner.rights.maskOfReadable(row)} AS rights`);
    if (version && row.type.storage === 'objects')
      columns.push(sql`COALESCE(${name(row.alias, 'last_modified_date')}, 0) AS modified`);
    this.columns = join(columns);
  }

  objectOf(row: Row): ResultObject {
    const object: ResultObject = {
      id: row.id as string,
      type: row.type_id === null ? this.type : typeOfRow(this.planner.model, row),
      rights: (row.rights ?? 0) as number,
      version: undefined,
      hidden: NOTHING_HIDDEN,
      values: new Slots(this.valuePlaces),
      related: this.isReadOn ? new Slots(this.relatedPlaces) : NOTHING_RELATED,
    };
    if (row.modified !== undefined)
      object.version = versionAt(this.planner.scope.request.versionKey, object.id, Number(row.modified));
    for (const { names, alias } of this.veils) if (!row[alias]) object.hidden = [...object.hidden, ...names];
    for (const { attribute, alias } of this.values) {
      if (object.hidden.length > 0 && object.hidden.includes(attribute.name)) continue;
      const value = decode(row[alias], attribute.kind);
      const isEncrypted = attribute.kind.name === 'Encrypted' && typeof value === 'string';
      object.values.set(attribute, isEncrypted ? this.planner.scope.request.cipher.decrypt(value) : value);
    }
    return object;
  }
}

// Keyed, as the date of the last change may be hidden from the caller.
function versionAt(key: string, id: string, modified: number): string {
  return hash('sha256', `${key}${id}${modified}`, 'base64url').slice(0, 16);
}

export function typeOfRow(model: Model, row: Row): TypeModel {
  const type = model.typesById.get(row.type_id as string);
  if (!type) throw new StaleModel();
  return type;
}
