import type { Attribute, TypeModel } from '../../model/model';
import { BUILT_IN_VIEW_NAMES } from '../../model/views';
import { AGGREGATE_FUNCTIONS, canGroupBy, canMeasure } from '../../operation/aggregate';
import { CHANGE_KINDS } from '../../operation/event';
import { EVENT_SOURCE_PATH } from '../event-stream';
import { REST_BASE } from '../route';
import type { Draft } from './draft';
import { viewSchema } from './output-schemas';
import { filters, options, queryableAttributes, RENDERING } from './query-parameters';
import { listEnvelope } from './responses';
import { SERVICES_TAG } from './service-paths';
import {
  COUNT,
  type Details,
  listOf,
  objectOf,
  orNull,
  type Parameter,
  type Response,
  type Schema,
  TEXT,
} from './specification';
import { outputValue } from './value-schemas';

const NUMBER = orNull({ type: 'number' });

/** The other ways to look at a list, under the list's own grant. */
export function addFacetPaths(draft: Draft, type: TypeModel): void {
  if (type.storage !== 'objects') return;
  const { gate } = draft;
  const plain = { kind: 'objects', type, single: false } as const;
  const hasPlain = gate.passes(plain, 'GET');
  for (const view of [undefined, ...type.views.keys()]) {
    const add = (facet: string, describe: (type: TypeModel, view: string) => Details): void => {
      const path = [REST_BASE, type.name, view, `_${facet}`].filter(Boolean).join('/');
      draft.add({ verb: 'GET', path, endpoint: { ...plain, view } }, () => ({
        operationId: [facet, type.name, view].filter(Boolean).join('.'),
        tags: [type.name],
        ...describe(type, view ?? 'public'),
      }));
    };
    // An aggregate draws on all granted views, whichever its URL names.
    if (view === undefined || !hasPlain) add('aggregate', (...subject) => aggregate(draft, ...subject));
    const addsNothing =
      view !== undefined &&
      (gate.isOpenToAll ? BUILT_IN_VIEW_NAMES.includes(view) : view === 'public' && hasPlain);
    if (!addsNothing) add('events', (...subject) => events(draft, ...subject));
  }
}

export function addBroadcastPath(draft: Draft): void {
  const endpoint = { kind: 'service', signature: '_eventSource' } as const;
  draft.add({ verb: 'GET', path: EVENT_SOURCE_PATH, endpoint }, () => ({
    operationId: 'broadcasts',
    tags: [SERVICES_TAG],
    summary: 'Follow what scripts send with broadcast_event',
    responses: { 200: stream("Each event has the script's name for it, and its message as data", TEXT) },
  }));
}

function aggregate(draft: Draft, type: TypeModel, view: string): Details {
  const attributes = queryableAttributes(draft, type, [view]);
  const { settings } = draft.model.definition;
  const valueOf = (attribute: Attribute): Schema =>
    attribute.category === 'remote' ? orNull(draft.id) : outputValue(attribute.kind, settings);
  const measures = AGGREGATE_FUNCTIONS.map((name) => ({
    name,
    measurable: attributes.filter((attribute) => canMeasure(name, attribute)),
  })).filter(({ measurable }) => measurable.length > 0);

  const group = draft.component('schemas', `${type.name}-group`, () => {
    const keys = Object.fromEntries(attributes.filter(canGroupBy).map((one) => [one.name, valueOf(one)]));
    const values = measures.map(({ name, measurable }): [string, Schema] => {
      const entries = measurable.map(
        (one) => [one.name, name === 'sum' || name === 'avg' ? NUMBER : valueOf(one)] as const,
      );
      return [name, objectOf(Object.fromEntries(entries))];
    });
    const key = { ...objectOf(keys), additionalProperties: true };
    return objectOf({ key, count: COUNT, ...Object.fromEntries(values) }, ['key', 'count']);
  });
  const measured = measures.map(({ name, measurable }): Parameter => ({
    name: `_${name}`,
    in: 'query',
    schema: listOf({ type: 'string', enum: measurable.map((attribute) => attribute.name) }),
  }));
  return {
    summary: `Count and measure ${type.name} objects, in groups`,
    parameters: [
      ...options(draft, '_groupBy'),
      ...measured,
      ...filters(draft, type, [view]),
      ...options(draft, '_pageSize', '_page'),
    ],
    responses: { 200: listEnvelope(draft, 'The groups, in the order of their keys', group) },
  };
}

function events(draft: Draft, type: TypeModel, view: string): Details {
  const event = draft.component('schemas', `${type.name}${view === 'public' ? '' : `.${view}`}-event`, () => {
    const object = { ...orNull(viewSchema(draft, type, view)), description: 'Null if it was deleted' };
    const properties = { kind: { type: 'string', enum: CHANGE_KINDS }, id: draft.id, type: TEXT, object };
    return objectOf(properties, Object.keys(properties));
  });
  return {
    summary: `Follow changes to ${type.name} objects${view === 'public' ? '' : `, in the view ${view}`}`,
    parameters: [...filters(draft, type, [view]), ...options(draft, ...RENDERING)],
    responses: { 200: stream('The data of each event is JSON. An event named error ends the stream', event) },
  };
}

/** OpenAPI 3.1 has no word for what the items of a stream look like. */
function stream(description: string, data: Schema): Response {
  return {
    description: `Server-sent events. ${description}`,
    content: { 'text/event-stream': { schema: { ...TEXT, 'x-event-data': data } } },
  };
}
