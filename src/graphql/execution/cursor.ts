import { derivedId } from '../../model/ids';
import { type Value, ValueKind } from '../../model/kinds';
import { InvalidValue } from '../../model/problem';
import { badRequest } from '../../operation/errors';
import type { Order } from '../../operation/selection';

const ID_KIND = new ValueKind('String');

/** Cursors for one order. A cursor holds only values that the caller was allowed to sort by. */
export class Cursors {
  private readonly orderTag: string;
  private readonly kinds: readonly ValueKind[];

  constructor(order: readonly Order[]) {
    const keys = order.map(({ path, attribute, descending }) =>
      [...path.map(({ id }) => id), attribute.id, attribute.kind.name, descending].join(),
    );
    this.orderTag = derivedId(...keys).slice(0, 8);
    // Dates travel as milliseconds, and an Enum may have lost a value since.
    const carriers: Partial<Record<string, ValueKind>> = { Date: new ValueKind('Long'), Enum: ID_KIND };
    this.kinds = [...order.map(({ attribute: { kind } }) => carriers[kind.name] ?? kind), ID_KIND];
  }

  encode(position: readonly Value[]): string {
    const texts = position.map((value) => (value === null ? null : String(value)));
    return Buffer.from(JSON.stringify([this.orderTag, ...texts])).toString('base64url');
  }

  decode(cursor: unknown, argument: string): Value[] | undefined {
    if (typeof cursor !== 'string') return undefined;
    try {
      const parts: unknown = JSON.parse(Buffer.from(cursor, 'base64url').toString());
      const [tag, ...texts] = Array.isArray(parts) ? (parts as unknown[]) : [];
      const isWellFormed =
        texts.length === this.kinds.length &&
        texts.every((text) => text === null || typeof text === 'string');
      if (tag === this.orderTag && isWellFormed)
        return this.kinds.map((kind, index) => kind.parse(texts[index]));
    } catch (error) {
      if (!(error instanceof SyntaxError || error instanceof InvalidValue)) throw error;
    }
    throw badRequest(`The argument ${argument} must be a cursor from a connection with the same orderBy`, {
      property: argument,
      token: 'invalid_cursor',
    });
  }
}
