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

/** Writes objects as JSON text. It is built by hand because a Long must keep all 64 bits. */
export class Renderer {
  private readonly ancestors: string[] = [];
  private rendered = 0;
  private textLength = 0;

  constructor(
    private readonly session: Pick<Session, 'model' | 'limits' | 'isShownByAnyView'>,
    private readonly options: RenderOptions,
  ) {}

  list(objects: readonly ResultObject[], selection: Selection): string {
    let text = '';
    for (const object of objects)
      text += text === '' ? this.object(object, selection) : `,${this.object(object, selection)}`;
    return `[${text}]`;
  }

  object(object: ResultObject, selection: Selection): string {
    const { limits } = this.session;
    if (++this.rendered > limits.maxResponseObjects) throw limitExceeded(limits, 'maxResponseObjects');
    const fields = selection.fields.get(object.type) ?? [];
    if (fields.length === 0) return '{}';
    if (this.ancestors.includes(object.id)) return this.summary(object, fields);
    this.ancestors.push(object.id);
    const members = this.members(object, fields);
    this.ancestors.pop();
    return `{${members}}`;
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

  /** For an object inside itself. Its name is left out where no granted view would show it. */
  private summary(object: ResultObject, fields: readonly Field[]): string {
    const name = fields
      .filter((field) => field.kind === 'value' && field.attribute.name === 'name')
      .filter(
        (field) =>
          field.key !== SPARE_NAME ||
          (field.kind === 'value' && this.session.isShownByAnyView(object.type, field.attribute)),
      )
      .map((field) => ({ ...field, key: 'name' }));
    const shown = this.members(object, name);
    return `{"id":"${object.id}","type":"${object.type.name}"${shown && `,${shown}`}}`;
  }

  private members(object: ResultObject, fields: readonly Field[]): string {
    let members = '';
    for (const field of fields) {
      const text = field.key === SPARE_NAME ? undefined : this.member(object, field);
      if (text === undefined || (!this.options.withNulls && text === 'null')) continue;
      members += `${members === '' ? '"' : ',"'}${field.key}":${text}`;
    }
    return members;
  }

  private member(object: ResultObject, field: Field): string | undefined {
    if (field.kind === 'related') {
      const related = object.related.get(field);
      if (related === undefined) return undefined;
      if (field.attribute.toMany) return this.list(related, field.selection);
      return related[0] ? this.object(related[0], field.selection) : 'null';
    }
    if (field.kind !== 'value') return undefined;
    const { kind } = field.attribute;
    const value = valueOf(object, field.attribute);
    if (value === undefined) return undefined;
    this.spendText(lengthOf(value));
    if (!kind.isArray) return this.single(value, kind);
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
    return typeof value === 'string' && kind.element !== 'Json' ? JSON.stringify(value) : String(value);
  }
}
