import { splitNames } from '../model/names';
import { DEFAULT_DEPTH } from '../model/views';
import { notFound } from '../operation/errors';
import type { ReadOperation } from '../operation/operation';
import { envelope, type RestResponse } from './envelope';
import { Renderer } from './render';
import type { RestRequest } from './rest-request';
import type { Target } from './target';
import { chosenSelection, viewSelection } from './view-selection';

export async function getObjects(request: RestRequest, target: Target): Promise<RestResponse> {
  const { session } = request;
  const { endpoint, verb, type, id, within, property, parameters } = target;
  if (property) parameters.assertNoQuery();
  const depth = parameters.number('outputNestingDepth', 0, session.limits.maxGraphqlDepth) ?? DEFAULT_DEPTH;
  const size = parameters.number('pageSize', 0);
  const page = parameters.number('page', 1) ?? 1;
  const paging = size === undefined || id !== undefined ? undefined : { page, size };
  const { maxListSize, maxResponseObjects } = session.limits;
  const listLimit = parameters.has('disableSoftLimit')
    ? maxResponseObjects + 1
    : Math.max(maxListSize, size ?? 0);
  const needsTotal = parameters.has('forceResultCount') || parameters.has('disableSoftLimit');
  const offset = paging ? Math.min((paging.page - 1) * paging.size, Number.MAX_SAFE_INTEGER) : 0;
  const query = { filter: parameters.filter(), order: parameters.order(), offset, limit: paging?.size };
  const { selection, shape } = selectionFor(request, target, depth);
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
  });
  const readAt = performance.now();
  const [first] = objects;
  if (id !== undefined && !first) throw notFound(type.name, id);
  const renderer = new Renderer(session, { depth, withNulls: parameters.flag('serializeNulls') ?? true });
  const result =
    first && id !== undefined && !property
      ? renderer.object(first, selection)
      : renderer.list(objects, selection);
  const info = session.cutAt === undefined ? undefined : cutNotice(session.cutAt, objects.length);
  return envelope({
    result,
    count: total,
    paging,
    info,
    queryMs: readAt - startedAt,
    serializationMs: performance.now() - readAt,
  });
}

function selectionFor(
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

function cutNotice(limit: number, resultSize: number): object {
  return {
    message: `A list was cut at ${limit} objects by the limit maxListSize`,
    limit,
    result_size: resultSize,
    hint: 'Page with _pageSize and _page, or send _disableSoftLimit',
  };
}
