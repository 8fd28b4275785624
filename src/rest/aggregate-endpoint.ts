import { Renderer } from '../engine/render/renderer';
import { distinct } from '../model/collections';
import { localAttribute, type TypeModel } from '../model/model';
import { splitNames } from '../model/names';
import { quote } from '../model/problem';
import {
  AGGREGATE_FUNCTIONS,
  canGroupBy,
  canMeasure,
  type Group,
  type Measure,
} from '../operation/aggregate';
import { badRequest, type RequestError } from '../operation/errors';
import type { Order } from '../operation/selection';
import { cutNotice, envelope, type RestResponse } from './envelope';
import { Parameters } from './parameters';
import type { RestRequest } from './rest-request';
import { resolvePath } from './search';
import type { Target } from './target';

/** `GET /Project/_aggregate?_groupBy=status&_sum=budget`, with the search parameters of a list. */
export async function getAggregate(
  request: RestRequest,
  { endpoint, verb, type }: Target,
): Promise<RestResponse> {
  const { session } = request;
  const search = new URLSearchParams(request.query);
  function take(option: string): string[] {
    const names = distinct(search.getAll(`_${option}`).flatMap(splitNames));
    search.delete(`_${option}`);
    return names;
  }
  const keyNames = take('groupBy');
  const order = keyNames.map((name) => groupKeyOf(type, name));
  const measures = AGGREGATE_FUNCTIONS.flatMap((measured) =>
    take(measured).map((name): Measure => {
      const attribute = type.attributes.get(name);
      if (attribute && canMeasure(measured, attribute)) return { function: measured, attribute };
      throw refusal(
        type,
        measured,
        name,
        measured === 'sum' || measured === 'avg' ? 'a number' : 'a value that has an order',
      );
    }),
  );
  const parameters = new Parameters(search.toString(), type);
  parameters.assertNoReadOptions();
  if (parameters.has('sort') || parameters.has('order'))
    throw badRequest('Groups come in the order of their keys', {
      property: '_sort',
      token: 'invalid_parameter',
    });
  const query = { ...parameters.query(), order };
  const groups = await session.aggregate({
    kind: 'aggregate',
    endpoint,
    verb,
    type,
    query,
    measures,
    keyObjects: [],
    shape: 'rendered',
  });

  const renderer = new Renderer(session, { depth: 0, withNulls: true });
  function render({ keys, count, values }: Group): string {
    const key = order.map(
      ({ attribute }, index) => `"${keyNames[index]}":${renderer.single(keys[index], attribute.kind)}`,
    );
    const parts = AGGREGATE_FUNCTIONS.flatMap((measured) => {
      const members = measures.flatMap(({ function: own, attribute: { name, kind } }, index) =>
        own === measured ? `"${name}":${renderer.single(values[index], kind)}` : [],
      );
      return members.length > 0 ? `,"${measured}":{${members.join(',')}}` : [];
    });
    return `{"key":{${key.join(',')}},"count":${count}${parts.join('')}}`;
  }
  const paging = parameters.paging();
  const info = session.cutAt === undefined ? undefined : cutNotice(session.cutAt, groups.length);
  const result = `[${groups.map(render).join(',')}]`;
  return envelope({ result, count: paging || info ? undefined : groups.length, paging, info });
}

/** A to-one attribute groups by the id of its object. */
function groupKeyOf(type: TypeModel, name: string): Order {
  const resolved = resolvePath(type, name);
  if (!resolved || ![...resolved.path, resolved.attribute].every(canGroupBy))
    throw refusal(type, 'groupBy', name, 'a single value, such as status or project.name');
  const { path, attribute } = resolved;
  return attribute.category === 'local'
    ? { path, attribute, descending: false }
    : { path: [...path, attribute], attribute: localAttribute(attribute.related, 'id'), descending: false };
}

function refusal(type: TypeModel, option: string, name: string, expected: string): RequestError {
  return badRequest(`The parameter _${option} must name ${expected}, not ${quote(name)}`, {
    type: type.name,
    property: `_${option}`,
    token: 'invalid_parameter',
  });
}
