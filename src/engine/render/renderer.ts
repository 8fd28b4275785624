import { dateText } from '../../model/date-text';
import { elementsOf, type Scalar, type Value, ValueKind } from '../../model/kinds';
import { limitExceeded } from '../../operation/limits';
import { type ResultObject, valueOf } from '../../operation/result';
import type { Field, Selection } from '../../operation/selection';
import { lengthOf } from '../read/budget';
import type { Session } from '../session';
import { SPARE_NAME } from './view-selection';

export interface RenderOptions {
  /** How many levels below the top are rendered. */
  readonly depth: number;
  readonly withNulls: boolean;
  /** As GraphQL writes it. */
  readonly longAsText?: boolean;
}

const DATE = new ValueKind('Date');
const LONG = new ValueKind('Long');
// For short text, the test is quicker than JSON.stringify.
const NEEDS_NO_ESCAPE = /^[ !#-[\]-\ud7ff]{0,100}$/;

/** Writes objects as JSON text. It is built by hand because a Long must keep all 64 bits. */
export class Renderer {
  private readonly parts: string[] = [];
  private readonly ancestors: string[] = [];
  private rendered = 0;
  private textLength = 0;

  constructor(
    private readonly session: Pick<Session, 'model' | 'limits' | 'isShownByAnyView'>,
    private readonly options: RenderOptions,
  ) {}

  list(objects: readonly ResultObject[], selection: Selection): string {
    this.writeList(objects, selection);
    return this.parts.splice(0).join('');
  }

  object(object: ResultObject, selection: Selection): string {
    this.writeObject(object, selection);
    return this.parts.splice(0).join('');
  }

  single(value: Value | undefined, kind: ValueKind): string {
    return value === null || value === undefined ? 'null' : this.scalar(value as Scalar, kind);
  }

  /** A script's value that is no list, map or object. */
  plain(value: unknown): string {
    if (value instanceof Date)
      return Number.isNaN(value.getTime()) ? 'null' : this.scalar(value.getTime(), DATE);
    if (typeof value === 'bigint') return this.scalar(value, LONG);
    if (typeof value === 'string') this.spendText(value.length);
    return ['string', 'number', 'boolean'].includes(typeof value) ? JSON.stringify(value) : 'null';
  }

  private writeList(objects: readonly ResultObject[], selection: Selection): void {
    let before = '[';
    for (const object of objects) {
      this.parts.push(before);
      this.writeObject(object, selection);
      before = ',';
    }
    this.parts.push(objects.length === 0 ? '[]' : ']');
  }

  private writeObject(object: ResultObject, selection: Selection): void {
    const { limits } = this.session;
    if (++this.rendered > limits.maxResponseObjects) throw limitExceeded(limits, 'maxResponseObjects');
    const fields = selection.fields.get(object.type) ?? [];
    if (fields.length > 0 && this.ancestors.includes(object.id)) return this.writeSummary(object, fields);
    this.ancestors.push(object.id);
    const isEmpty = this.writeMembers(object, fields, true);
    this.parts.push(isEmpty ? '{}' : '}');
    this.ancestors.pop();
  }

  /** For an object inside itself. Its name is left out where no granted view would show it. */
  private writeSummary(object: ResultObject, fields: readonly Field[]): void {
    const name = fields
      .filter((field) => field.kind === 'value' && field.attribute.name === 'name')
      .filter(
        (field) =>
          field.key !== SPARE_NAME ||
          (field.kind === 'value' && this.session.isShownByAnyView(object.type, field.attribute)),
      )
      .map((field) => ({ ...field, key: 'name' }));
    this.parts.push(`{"id":"${object.id}","type":"${object.type.name}"`);
    this.writeMembers(object, name, false);
    this.parts.push('}');
  }

  /** The first member of an empty object opens it. Returns whether it is still empty. */
  private writeMembers(object: ResultObject, fields: readonly Field[], isEmpty: boolean): boolean {
    for (const field of fields) {
      const member = field.key === SPARE_NAME ? undefined : this.memberOf(object, field);
      if (member === undefined || (!this.options.withNulls && member === 'null')) continue;
      const { first, later } = labelOf(field);
      this.parts.push(isEmpty ? first : later);
      isEmpty = false;
      if (typeof member === 'string') this.parts.push(member);
      else if (field.kind === 'related' && field.attribute.toMany) this.writeList(member, field.selection);
      else if (field.kind === 'related' && member[0]) this.writeObject(member[0], field.selection);
    }
    return isEmpty;
  }

  /** JSON text, or objects that are still to be written. */
  private memberOf(object: ResultObject, field: Field): string | readonly ResultObject[] | undefined {
    if (field.kind === 'related') {
      const related = object.related.get(field);
      return related?.length === 0 && !field.attribute.toMany ? 'null' : related;
    }
    if (field.kind !== 'value') return undefined;
    const { kind } = field.attribute;
    const value = valueOf(object, field.attribute);
    if (value === undefined) return undefined;
    this.spendText(lengthOf(value));
    return kind.isArray ? this.array(value, kind) : this.single(value, kind);
  }

  private array(value: Value, kind: ValueKind): string {
    const elements = this.ancestors.length > this.options.depth ? [] : elementsOf(value);
    return `[${elements.map((element) => this.scalar(element, kind)).join(',')}]`;
  }

  private spendText(length: number): void {
    const { limits } = this.session;
    if ((this.textLength += length) > limits.maxResponseText) throw limitExceeded(limits, 'maxResponseText');
  }

  private scalar(value: Scalar, kind: ValueKind): string {
    if (kind.element === 'Date')
      return JSON.stringify(dateText(value, kind, this.session.model.definition.settings));
    if (typeof value === 'bigint' && this.options.longAsText) return `"${value}"`;
    if (typeof value !== 'string' || kind.element === 'Json') return String(value);
    return NEEDS_NO_ESCAPE.test(value) ? `"${value}"` : JSON.stringify(value);
  }
}

const labels = new WeakMap<Field, { readonly first: string; readonly later: string }>();

function labelOf(field: Field): { readonly first: string; readonly later: string } {
  let label = labels.get(field);
  if (!label) labels.set(field, (label = { first: `{"${field.key}":`, later: `,"${field.key}":` }));
  return label;
}
