import { isA, type Model } from '../model/model';
import type {
  AggregateOperation,
  DeleteOperation,
  ReadOperation,
  SaveEntry,
  SaveOperation,
} from '../operation/operation';
import { uniformSelection } from '../operation/selection';
import { AttributeCheck } from './attribute-check';
import type { Gate } from './gate';
import { mayGet, ViewScope } from './view-scope';

/** Throws unless the caller's grants cover the operation and every attribute that it reads. */
export function admit(
  gate: Gate,
  model: Model,
  operation: ReadOperation | AggregateOperation | SaveOperation | DeleteOperation,
): void {
  if (gate.isOpenToAll) return;
  if (operation.kind === 'read') admitRead(gate, model, operation);
  else if (operation.kind === 'aggregate') admitAggregate(gate, model, operation);
  else if (operation.kind === 'save') admitSave(gate, model, operation);
  else admitDelete(gate, model, operation);
}

function admitRead(gate: Gate, model: Model, operation: ReadOperation): void {
  const { shape, selection, query, id } = operation;
  const scope = admitReading(gate, model, operation, id !== undefined);
  const check = new AttributeCheck(gate);
  if (shape !== 'rendered') check.selection(selection, scope);
  if (shape !== 'rendered' || !model.definition.settings.structrCompatibility) check.query(query, scope);
}

function admitAggregate(gate: Gate, model: Model, operation: AggregateOperation): void {
  const { type, query, measures, keyObjects } = operation;
  const scope = admitReading(gate, model, operation, false);
  const check = new AttributeCheck(gate);
  const measured = measures.map(({ attribute }) => ({ path: [], attribute, descending: false }));
  check.query({ filter: query.filter, order: [...query.order, ...measured] }, scope);
  check.selection(uniformSelection(type, keyObjects), scope);
}

/** Returns the scope in which to check the operation's attributes. */
function admitReading(
  gate: Gate,
  model: Model,
  operation: ReadOperation | AggregateOperation,
  isById: boolean,
): ViewScope {
  const { endpoint, verb, type, shape } = operation;
  // Without a view of its own, a chosen selection may draw on any view that is granted.
  const viewless = shape === 'anyView' && verb === 'GET' && !endpoint.view && !endpoint.attribute;
  if (viewless) {
    const views = type === model.node ? model.viewNames : type.views.keys();
    if (![...views].some((view) => mayGet(gate, type, view, endpoint.single))) gate.deny(endpoint, verb);
  } else {
    gate.assertPasses(endpoint, verb);
  }

  return new ViewScope(gate, {
    type,
    ledBy: viewless ? [] : [endpoint.view ?? 'public'],
    nested: false,
    ownGrants: shape === 'insideView' ? 'none' : isById ? 'single' : 'list',
  });
}

export function admitCreation(
  gate: Gate,
  model: Model,
  { endpoint, type }: SaveOperation,
  { input }: SaveEntry,
): void {
  gate.assertPasses(endpoint, 'POST');
  const named = typeof input.type === 'string' ? model.types.get(input.type) : undefined;
  if (named && named !== type && isA(named, type))
    gate.assertPasses({ kind: 'objects', type: named, single: false }, 'POST');
}

function admitSave(gate: Gate, model: Model, operation: SaveOperation): void {
  const { endpoint, verb, type, entries, selection, upsert } = operation;
  gate.assertPasses(endpoint, verb);

  // Whether an entry with a unique value creates is known only once it has been looked up.
  const mayMatch = ({ input }: SaveEntry): boolean =>
    upsert !== undefined &&
    type.uniqueKeys.some(({ attributes }) => attributes.every(({ name }) => input[name] !== undefined));
  const creations = entries.filter((entry) => entry.id === undefined && !mayMatch(entry));
  for (const entry of creations) admitCreation(gate, model, operation, entry);

  if (!selection) return;
  const scope = new ViewScope(gate, { type, ledBy: [], nested: false, ownGrants: 'single' });
  new AttributeCheck(gate).selection(selection, scope);
  // Whoever creates an object knows its type, and clients such as Apollo's always ask for it.
  const free = creations.length === entries.length ? ['value', 'related', 'typename'] : ['value', 'related'];
  for (const [member, fields] of selection.fields) {
    if (fields.some(({ kind }) => !free.includes(kind)) && !scope.opensAnyView(member)) {
      gate.deny({ kind: 'objects', type, single: true }, 'GET');
    }
  }
}

function admitDelete(gate: Gate, model: Model, { endpoint, verb, type, filter }: DeleteOperation): void {
  gate.assertPasses(endpoint, verb);
  if (model.definition.settings.structrCompatibility) return;
  const scope = new ViewScope(gate, { type, ledBy: [], nested: false, ownGrants: 'list' });
  new AttributeCheck(gate).query({ filter, order: [] }, scope);
}
