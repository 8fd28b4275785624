import type { Sql } from '../sql';
import type { Leg, Prepared } from './flight';
import { PLANNED_ANEW } from './postgres-dialect';

const MAX_TEXT_LENGTH = 20_000;

// A kept plan takes every list for a short one.
const MAX_LIST_LENGTH = 500;

/** The statements that one connection has prepared. Past its capacity, a new one takes the oldest one's name. */
export class PreparedStatements {
  private readonly byText = new Map<string, Prepared>();

  constructor(
    private readonly capacity: number,
    readonly generation: number,
  ) {}

  legsOf(statements: readonly Sql[]): Leg[] {
    return statements.map((statement) => ({ statement, prepared: this.preparedFor(statement) }));
  }

  private preparedFor({ text, params }: Sql): Prepared {
    const isWorthKeeping =
      this.capacity > 0 &&
      text.length <= MAX_TEXT_LENGTH &&
      !text.startsWith(PLANNED_ANEW) &&
      !params.some((value) => Array.isArray(value) && value.length > MAX_LIST_LENGTH);
    if (!isWorthKeeping) return { name: '' };
    const known = this.byText.get(text);
    if (known) return known;
    const prepared = { name: this.freeName() };
    this.byText.set(text, prepared);
    return prepared;
  }

  private freeName(): string {
    const [oldest] = this.byText.size < this.capacity ? [] : this.byText;
    if (!oldest) return `sg${this.byText.size}`;
    this.byText.delete(oldest[0]);
    return oldest[1].name;
  }
}
