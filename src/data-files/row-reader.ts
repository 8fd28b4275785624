import { entryOf, isRecord } from '../model/collections';
import { isId } from '../model/ids';
import type { TypeModel } from '../model/model';
import { InvalidValue, quote } from '../model/problem';
import type { RequestError } from '../operation/errors';
import { CellReader, itemsOf } from './cell-reader';
import { type Column, isDerived, keysOf, type LinkColumn, meaningsOf } from './columns';
import { Conventions, SurveyNeeded } from './conventions';
import { faultAt, type Place, unreadable } from './file-error';
import type { ReadOptions } from './read-options';
import { looseName, type Row, type Table } from './table';

/** A row as input for the engine. */
export interface Entry {
  readonly row: Row;
  readonly input: Record<string, unknown>;
}

/** The name under which a column is looked up in the type. Undefined if it is to be left out. */
export function targetOf(column: string, { mapped, ignored }: ReadOptions): string | undefined {
  if (ignored.some((name) => looseName(name) === looseName(column))) return undefined;
  return (
    mapped.get(column) ?? [...mapped].find(([name]) => looseName(name) === looseName(column))?.[1] ?? column
  );
}

export function isColumnOf(type: TypeModel, options: ReadOptions): (column: string) => boolean {
  return (column) => {
    const target = targetOf(column, options);
    return target === undefined || type.family.some((member) => meaningsOf(member, target).length > 0);
  };
}

/** Reads the rows of a table as objects of a type and its subtypes. */
export class RowReader {
  /** Columns whose values the server makes itself. */
  readonly derivedColumns = new Set<string>();
  private readonly meanings = new Map<TypeModel, Map<string, Column | 'ignored' | 'unknown'>>();
  private readonly conventions: Conventions;
  private readonly cells: CellReader;

  constructor(
    private readonly table: Table,
    private readonly type: TypeModel,
    private readonly options: ReadOptions,
  ) {
    this.conventions = new Conventions(table, options);
    this.cells = new CellReader(this.conventions, options);
  }

  async *entries(): AsyncGenerator<Entry[]> {
    this.checkHeader();
    for await (const rows of this.table.rows()) {
      const entries = (): Entry[] => rows.map((row) => ({ row, input: this.inputOf(row) }));
      let read: Entry[];
      try {
        read = entries();
      } catch (error) {
        if (!(error instanceof SurveyNeeded)) throw error;
        await this.conventions.survey();
        read = entries();
      }
      yield read;
    }
  }

  /** Where in a row the value of an attribute came from. */
  placeOf(row: Row, property: string | undefined): Place {
    const type = this.typeOf(row);
    return {
      row: row.number,
      column: row.columns.find((column) => this.propertyOf(type, row, column) === (property ?? '')),
    };
  }

  private checkHeader(): void {
    const { header } = this.table;
    if (!header) return;
    const { mapped, ignored, spell } = this.options;
    const names = new Set(header.columns.map(looseName));
    for (const [option, columns] of [
      ['map', [...mapped.keys()]],
      ['ignore', ignored],
    ] as const) {
      const absent = columns.find((column) => !names.has(looseName(column)));
      if (absent !== undefined)
        throw unreadable(`${spell(option)} names the column ${quote(absent)}, which the file does not have`);
    }
    const isKnown = isColumnOf(this.type, this.options);
    const unknown = header.columns.find((column) => !isKnown(column));
    if (unknown !== undefined) throw this.unknownColumn(this.type, { row: header.number, column: unknown });
  }

  private inputOf(row: Row): Entry['input'] {
    const type = this.typeOf(row);
    const input: Entry['input'] = {};
    const known = this.meanings.get(type);
    row.columns.forEach((name, index) => {
      const column = known?.get(name) ?? this.meaningOf(type, row, name);
      const given = row.values[index];
      const value = typeof given === 'string' && this.options.nulls.includes(given.trim()) ? null : given;
      // A table of several subtypes has empty cells where a row's type lacks the attribute.
      if (column === 'ignored' || (column === 'unknown' && value === null && this.table.header)) return;
      const place = { row: row.number, column: name };
      if (column === 'unknown') throw this.unknownColumn(type, place);
      const { property } = column;
      if (input[property] !== undefined) {
        const message = `An earlier column also gives ${type.name}.${property}; leave one out with ${this.options.spell('ignore')}`;
        throw faultAt(place, message, { type: type.name, property, token: 'duplicate_column' });
      }
      try {
        input[property] = value === null ? null : this.valueOf(name, column, value);
      } catch (error) {
        if (!(error instanceof InvalidValue)) throw error;
        throw faultAt(place, `${quote(value)} ${error.message}`, {
          type: type.name,
          property,
          token: error.token,
        });
      }
    });
    return input;
  }

  private valueOf(name: string, column: Column, value: unknown): unknown {
    if (column.holds === 'link') {
      if (!column.toMany || isRecord(value)) return this.referenceOf(name, column, value);
      return itemsOf(value).map((item) => this.referenceOf(name, column, item));
    }
    if (column.property === 'id' && !isId(value)) {
      const { spell } = this.options;
      throw new InvalidValue(
        'must_be_id',
        `is not an id of 32 hexadecimal digits; keep it in another attribute with ${spell('map')}, or leave it out with ${spell('ignore')}`,
      );
    }
    return this.cells.read(name, value, column.attribute.kind);
  }

  private referenceOf(
    name: string,
    { key, takesIds, related, property }: LinkColumn,
    given: unknown,
  ): unknown {
    if (isRecord(given) || (takesIds && isId(given))) return given;
    if (typeof given === 'string' && given.trim() === '') return null;
    if (key) {
      const value = this.cells.read(name, given, key.kind);
      key.kind.parse(value);
      return { [key.name]: value };
    }
    const [example] = keysOf(related);
    const end = this.type.relationship ? property.replace(/Id$/, '') : property;
    const hint = example
      ? `name the unique attribute that it gives, as in ${this.options.spell('map', `${name}=${end}.${example.name}`)}`
      : `${related.name} has no unique attribute to find it by`;
    throw new InvalidValue('must_be_id', `is not an id; ${hint}`);
  }

  private typeOf(row: Row): TypeModel {
    if (this.type.family.length === 1) return this.type;
    const named =
      row.values[row.columns.findIndex((column) => this.propertyOf(this.type, row, column) === 'type')];
    return this.type.family.find(({ name }) => name === named) ?? this.type;
  }

  private propertyOf(type: TypeModel, row: Row, name: string): string | undefined {
    const column = this.meaningOf(type, row, name);
    return typeof column === 'string' ? undefined : column.property;
  }

  private meaningOf(type: TypeModel, row: Row, name: string): Column | 'ignored' | 'unknown' {
    return entryOf(
      entryOf(this.meanings, type, () => new Map()),
      name,
      () => {
        const target = targetOf(name, this.options);
        if (target === undefined) return 'ignored';
        const [column, another] = meaningsOf(type, target);
        if (column && another) {
          const message = `The name could mean ${column.property} or ${another.property}; say which with ${this.options.spell('map')}`;
          throw faultAt({ row: this.table.header?.number ?? row.number, column: name }, message, {
            type: type.name,
            token: 'ambiguous_column',
          });
        }
        if (column?.holds === 'value' && isDerived(column.attribute)) this.derivedColumns.add(name);
        return column ?? 'unknown';
      },
    );
  }

  private unknownColumn(type: TypeModel, place: Required<Place>): RequestError {
    const { spell } = this.options;
    const target = targetOf(place.column, this.options);
    const message = `${type.name} has no attribute ${quote(target)}, and no link with such a unique attribute; name one with ${spell('map')}, or leave the column out with ${spell('ignore')}`;
    return faultAt(place, message, { type: type.name, property: target, token: 'unknown_property' });
  }
}
