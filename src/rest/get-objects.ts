import { Renderer } from '../engine/render/renderer';
import { chosenSelection, viewSelection } from '../engine/render/view-selection';
import { splitNames } from '../model/names';
import { DEFAULT_DEPTH } from '../model/views';
import { notFound } from '../operation/errors';
import type { ReadOperation } from '../operation/operation';
import { acceptsCsv, csvResponse, flatSelection } from './csv-output';
import { cutNotice, envelope, type RestResponse } from './envelope';
import { entityTagOf } from './precondition';
import type { RestRequest } from './rest-request';
import type { Target } from './target';

export async function getObjects(request: RestRequest, target: Target): Promise<RestResponse> {
  const { session } = request;
  const { endpoint, verb, type, id, within, property, parameters } = target;
  if (property) parameters.assertNoQuery();
  parameters.assertNoReadOptions();
  const asCsv = acceptsCsv(request);
  const depth = parameters.number('outputNestingDepth', 0, session.limits.maxGraphqlDepth) ?? DEFAULT_DEPTH;
  const paging = id === undefined ? parameters.paging() : undefined;
  const { maxListSize, maxResponseObjects } = session.limits;
  const isUncut = parameters.isOn('disableSoftLimit');
  const listLimit = isUncut ? maxResponseObjects + 1 : Math.max(maxListSize, paging?.size ?? 0);
  const needsTotal = parameters.isOn('forceResultCount') || isUncut;
  const query = { ...parameters.query(), ...(id !== undefined && { offset: 0, limit: undefined }) };
  const { selection: chosen, shape } = selectionFor(request, target, asCsv ? 1 : depth);
  const selection = asCsv ? flatSelection(chosen) : chosen;
  const count = needsTotal ? 'exact' : 'bounded';

  const startedAt = performance.now();
  const { objects, total } = await session.read({
    kind: 'read',
    endpoint,
    verb,
    type,
    id,
    within,
    query,
    selection,
    shape,
    listLimit,
    count,
    withVersion: id !== undefined,
  });
  const readAt = performance.now();
  const [first] = objects;
  if (id !== undefined && !first) throw notFound(type.name, id);
  if (asCsv) return csvResponse(session, objects, selection);
  const renderer = new Renderer(session, { depth, withNulls: parameters.flag('serializeNulls') ?? true });
  const result =
    first && id !== undefined && !property
      ? renderer.object(first, selection)
      : renderer.list(objects, selection);
  const info = session.cutAt === undefined ? undefined : cutNotice(session.cutAt, objects.length);
  const response = envelope({
    result,
    count: total,
    paging,
    info,
    queryMs: readAt - startedAt,
    serializationMs: performance.now() - readAt,
  });
  return { ...response, etag: entityTagOf(first?.version) };
}

export function selectionFor(
  request: RestRequest,
  { type, property, endpoint }: Target,
  depth: number,
): Pick<ReadOperation, 'selection' | 'shape'> {
  if (property) return { selection: chosenSelection(type, [property.name]), shape: 'rendered' };
  const chosen = /;\s*properties="?([^;"]*)/.exec(request.header('accept') ?? '')?.[1];
  if (chosen === undefined)
    return { selection: viewSelection(type, endpoint.view ?? 'public', depth), shape: 'rendered' };
  // The header's own list may go on after the properties, with another media type.
  return {
    selection: chosenSelection(
      type,
      splitNames(chosen).filter((name) => !name.includes('/')),
    ),
    shape: 'anyView',
  };
}
