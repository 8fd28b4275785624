import { ReadBudget } from '../../engine/read/budget';
import { readCatalogue } from '../../engine/read/read-catalogue';
import { readObjects, type ReadRequest } from '../../engine/read/read-objects';
import { Renderer } from '../../engine/render/renderer';
import { viewSelection } from '../../engine/render/view-selection';
import { isId } from '../../model/ids';
import type { TypeModel } from '../../model/model';
import { DEFAULT_DEPTH } from '../../model/views';
import { isPrivileged } from '../../operation/caller';
import { forbidden } from '../../operation/errors';
import { ObjectRef } from '../../operation/script-value';
import { uniformSelection, WHOLE_LIST } from '../../operation/selection';
import type { Run } from '../run';
import { ScriptError, textOf, TypeRef } from '../values';
import { queryFrom } from './predicates';
import { define } from './script-function';

const TAKES_PREDICATES = { predicatesFrom: 1 };

/** Scripts need no grants, but the schema and the grants themselves stay with admins. */
export function assertOpenToCaller({ scope }: Run, { adminOnly, name }: TypeModel): void {
  if (adminOnly && !isPrivileged(scope.caller))
    throw forbidden(`${name} is for admins only`, { type: name, token: 'admin_required' });
}

export function typeIn(run: Run, given: unknown): TypeModel {
  const type = given instanceof TypeRef ? given.type : run.scope.model.types.get(textOf(given));
  if (!type || type.storage === 'catalogue')
    throw new ScriptError(`there is no type ${textOf(given)} with objects`);
  assertOpenToCaller(run, type);
  return type;
}

/** A list that is too long is an error: a script could not tell that it was cut. */
export async function readRefs(
  { scope, family }: Run,
  request: Pick<ReadRequest, 'type' | 'id' | 'within' | 'query'>,
): Promise<ObjectRef[]> {
  const { limits } = scope.request;
  const whole = {
    ...request,
    selection: uniformSelection(request.type, []),
    shape: 'rendered',
    listLimit: limits.maxResponseObjects + 1,
  } as const;
  return family.objects.refsTo((await readObjects(scope, whole, new ReadBudget(limits))).objects);
}

async function find(run: Run, isInexact: boolean, [given, ...args]: readonly unknown[]): Promise<unknown> {
  const type = typeIn(run, given);
  const [only] = args;
  if (
    args.length === 1 &&
    (typeof only === 'string' || only instanceof ObjectRef || only === null || only === undefined)
  ) {
    const id = textOf(only);
    return isId(id) ? (await readRefs(run, { type, id, query: WHOLE_LIST }))[0] : null;
  }
  return readRefs(run, { type, query: queryFrom(type, args, isInexact) });
}

async function restQuery(run: Run, url: string): Promise<unknown> {
  const { scope } = run;
  const { property, ...request } = run.family.parseQuery(scope, url);
  for (const { type } of [request, request.within ?? request]) assertOpenToCaller(run, type);
  let found: unknown[];
  if ((request.within ?? request).type.storage === 'catalogue') {
    const {
      model,
      request: { limits },
    } = scope;
    const selection = viewSelection(request.type, 'public', DEFAULT_DEPTH);
    const { objects } = await readCatalogue(
      scope,
      { ...request, selection, shape: 'rendered' },
      new ReadBudget(limits),
    );
    const renderer = new Renderer(
      { model, limits, isShownByAnyView: () => true },
      { depth: DEFAULT_DEPTH, withNulls: true },
    );
    found = JSON.parse(renderer.list(objects, selection)) as unknown[];
  } else {
    found = await readRefs(run, request);
  }
  if (property && found[0]) return [{ [property.name]: await run.member(found[0], property.name) }];
  return request.id === undefined ? found : found[0];
}

export const FINDING = [
  define(
    'find(type, ...conditions)',
    'The readable objects that match a map, names and values in turn, or predicates. With a lone id, that object or null.',
    (run, ...args) => find(run, false, args),
    TAKES_PREDICATES,
  ),
  define(
    'search(type, ...conditions)',
    'Like `find`, but text matches as a substring in any case.',
    (run, ...args) => find(run, true, args),
    TAKES_PREDICATES,
  ),
  define(
    'find_privileged(type, ...conditions)',
    "Like `find`, among all objects. Reading their attributes still takes the caller's rights.",
    (run, ...args) => run.privileged(() => find(run, false, args)),
    TAKES_PREDICATES,
  ),
  define(
    'rest_query(url)',
    'The objects of any REST query, with or without the base path, such as `Project?_sort=name&_pageSize=5`. It needs no grant.',
    (run, url) => restQuery(run, textOf(url)),
  ),
];
