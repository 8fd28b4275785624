import { distinct } from '../../model/collections';
import type { Value } from '../../model/kinds';
import type { Group, Measure } from '../../operation/aggregate';
import { LimitExceeded, unprocessable } from '../../operation/errors';
import { idIn } from '../../operation/filter';
import type { AggregateOperation } from '../../operation/operation';
import { WHOLE_LIST } from '../../operation/selection';
import type { Row } from '../../store/connection';
import { join, name, NOTHING, type Sql, sql } from '../../store/sql';
import { decode, selectable } from '../../store/values';
import { lengthOf, type ReadBudget } from './budget';
import { orderBy, sortKeysOf } from './order-sql';
import type { Planner } from './planner';
import { readObjects, wholeListing } from './read-objects';
import type { ReadScope } from './scope';

export const MAX_MEASURES = 100;

// What both databases agree on, however they add up doubles.
const DOUBLE_DIGITS = 15;

/** One statement over the rows and values that the caller may read, and one for each related object selected. */
export async function readGroups(
  scope: ReadScope,
  operation: AggregateOperation,
  budget: ReadBudget,
): Promise<Group[]> {
  const { type, query, measures } = operation;
  if (measures.length > MAX_MEASURES) throw tooManyMeasures();
  budget.spendQuery(query);
  const plan = await scope.request.listPlans.choose(scope, type, query.filter, budget.limits.maxListSize);
  const listing = await wholeListing(scope, { type, filter: query.filter, held: undefined }, plan);
  const { planner, row } = listing;
  const keys = sortKeysOf(planner, row, query.order).slice(0, -1);
  const inner = [
    sql`1 AS one`,
    ...keys.map(({ expression }, index) => sql`${expression} AS ${name(`g${index}`)}`),
    ...measures.map(({ attribute }, index) => sql`${planner.value(row, attribute)} AS ${name(`v${index}`)}`),
  ];
  const grouped = keys.map((key, index) => ({ ...key, expression: name(`g${index}`) }));
  const outer = [
    sql`COUNT(*) AS total`,
    ...grouped.map(
      ({ expression, kind }, index) => sql`${selectable(expression, kind)} AS ${name(`k${index}`)}`,
    ),
    ...measures.flatMap((measure, index) =>
      partsOf(planner, measure, name(`v${index}`)).map(
        (part, place) => sql`${part} AS ${name(`m${index}_${place}`)}`,
      ),
    ),
  ];

  const limit = query.limit ?? budget.limits.maxListSize;
  const rows = await planner.run(sql`SELECT ${join(outer)}
    FROM (SELECT ${join(inner)} ${listing.rows()}) matches
    ${keys.length > 0 ? sql`GROUP BY ${join(grouped.map(({ expression }) => expression))} ${orderBy(grouped)}` : NOTHING}
    LIMIT ${Math.min(limit + 1, budget.rowAllowance)} OFFSET ${query.offset}`);
  if (rows.length > limit && query.limit === undefined) budget.cutAt = limit;

  const groups = rows.slice(0, limit).map((found): Group => ({
    keys: keys.map(({ kind }, index) => decode(found[`k${index}`], kind)),
    count: Number(found.total),
    values: measures.map((measure, index) => valueOf(measure, found, index)),
    related: new Map(),
  }));
  budget.spendRows(groups.length);
  for (const { keys: held, values } of groups)
    budget.spendText([...held, ...values].reduce<number>((sum, value) => sum + lengthOf(value), 0));
  await readKeyObjects(scope, operation, groups, budget);
  return groups;
}

export function tooManyMeasures(): LimitExceeded {
  return new LimitExceeded(
    'maxMeasures',
    MAX_MEASURES,
    `An aggregate may select at most ${MAX_MEASURES} values`,
  );
}

function partsOf({ dialect }: Planner, measure: Measure, value: Sql): Sql[] {
  const { kind } = measure.attribute;
  if (measure.function === 'min') return [selectable(sql`MIN(${value})`, kind)];
  if (measure.function === 'max') return [selectable(sql`MAX(${value})`, kind)];
  if (kind.element === 'Double') return [sql`COUNT(${value})`, dialect.sumOfDoubles(value)];
  // In halves, so that no sum overflows 64 bits.
  const whole = dialect.cast(value, 'bigint');
  return [
    sql`COUNT(${value})`,
    sql`CAST(SUM(${whole} >> 32) AS TEXT)`,
    sql`CAST(SUM(${whole} & 4294967295) AS TEXT)`,
  ];
}

function valueOf(measure: Measure, row: Row, index: number): Value {
  const { kind, name: property, declaredBy } = measure.attribute;
  const [first, high, low] = [0, 1, 2].map((place) => row[`m${index}_${place}`]);
  if (measure.function === 'min' || measure.function === 'max') return decode(first, kind);
  const count = Number(first);
  if (count === 0) return null;
  if (kind.element !== 'Double') {
    const sum = (BigInt(high as string) << 32n) + BigInt(low as string);
    if (measure.function === 'avg') return Number(sum) / count;
    return kind.element === 'Long' ? sum : Number(sum);
  }
  const result = Number(
    (Number(high ?? NaN) / (measure.function === 'avg' ? count : 1)).toPrecision(DOUBLE_DIGITS),
  );
  if (Number.isFinite(result)) return result;
  throw unprocessable(`The sum of ${declaredBy.name}.${property} is too large for a Double`, {
    type: declaredBy.name,
    property,
    token: 'sum_out_of_range',
  });
}

async function readKeyObjects(
  scope: ReadScope,
  { query, keyObjects }: AggregateOperation,
  groups: readonly Group[],
  budget: ReadBudget,
): Promise<void> {
  for (const field of keyObjects) {
    const { attribute, selection } = field;
    const index = query.order.findIndex(({ path }) => path[0] === attribute);
    const ids = distinct(groups.map(({ keys }) => keys[index])).filter((id) => typeof id === 'string');
    const wanted = { ...WHOLE_LIST, filter: idIn(attribute.related, ids), limit: ids.length };
    const request = { type: attribute.related, query: wanted, selection, shape: 'rendered' } as const;
    const byId = new Map((await readObjects(scope, request, budget)).objects.map((one) => [one.id, one]));
    for (const { keys, related } of groups) related.set(field, byId.get(keys[index] as string));
    budget.spendExpanded(
      groups.flatMap(({ related }) => related.get(field) ?? []),
      selection,
    );
  }
}
