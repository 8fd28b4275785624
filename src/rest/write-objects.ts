import { isRecord } from '../model/collections';
import { isId } from '../model/ids';
import type { Attribute } from '../model/model';
import { splitNames } from '../model/names';
import { DEFAULT_DEPTH } from '../model/views';
import { badRequest, unprocessable } from '../operation/errors';
import type { Input, SaveEntry, SaveOperation } from '../operation/operation';
import type { ObjectIdentity } from '../operation/result';
import { sendsCsv, writeCsvRows } from './csv-input';
import { envelopeOf, type RestResponse } from './envelope';
import { entityTagOf } from './precondition';
import type { RestRequest } from './rest-request';
import { deleteSchemaParts, saveSchemaParts } from './schema-writes';
import type { Target } from './target';

interface Saved {
  readonly objects: readonly ObjectIdentity[];
  readonly created: readonly ObjectIdentity[];
  readonly version?: string;
}

export function postObjects(request: RestRequest, target: Target): Promise<RestResponse> {
  return withInputs(request, target, (inputs) => create(request, target, inputs));
}

export function patchCollection(request: RestRequest, target: Target): Promise<RestResponse> {
  return withInputs(request, target, (inputs) => upsertAll(request, target, inputs));
}

function withInputs(
  request: RestRequest,
  target: Target,
  write: (inputs: readonly Input[]) => Promise<RestResponse>,
): Promise<RestResponse> {
  if (sendsCsv(request)) return writeCsvRows(request, target, write);
  target.parameters.assertNoReadOptions();
  return write(request.objects());
}

async function create(request: RestRequest, target: Target, inputs: readonly Input[]): Promise<RestResponse> {
  const entries = inputs.map((input) => ({ input }));
  const { objects, created, version } = await save(request, target, entries);
  const ids = objects.map(({ id }) => id);
  const wantsDetails = request.header('structr-return-details-for-created-objects')?.toLowerCase() === 'true';
  const details = created.map(({ type, id }) => ({ type: type.name, id }));
  const path = request.segments.slice(0, target.within ? 3 : 1);
  const location = ids.length === 1 ? request.urlOf([...path, ...ids]) : undefined;
  return {
    ...envelopeOf(wantsDetails ? details : target.within ? [] : ids, 201),
    location,
    etag: entityTagOf(version),
  };
}

/** An entry updates the object with its id or its unique values, and otherwise creates one. */
async function upsertAll(
  request: RestRequest,
  target: Target,
  inputs: readonly Input[],
): Promise<RestResponse> {
  const entries = inputs.map((input): SaveEntry => {
    const { id } = input;
    if (id === undefined || id === null) return { input };
    if (isId(id)) return { id, input };
    throw unprocessable(`${target.type.name}.id must be 32 lower-case hexadecimal digits`, {
      type: target.type.name,
      property: 'id',
      token: 'must_be_id',
    });
  });
  const by = target.parameters.all('by').flatMap(splitNames);
  // Structr's clients expect an entry without an id to create.
  const matches = by.length > 0 || !request.session.model.definition.settings.structrCompatibility;
  await save(request, target, entries, matches ? { by: by.length > 0 ? by : undefined } : undefined);
  return envelopeOf([]);
}

export async function putObject(request: RestRequest, target: Target): Promise<RestResponse> {
  const { within, property } = target;
  target.parameters.assertNoReadOptions();
  let saved: Saved;
  if (within) {
    const { type, id, attribute } = within;
    saved = await save(request, { ...target, type, within: undefined }, [
      { id, input: { [attribute.name]: linksIn(request.body(), attribute) } },
    ]);
  } else {
    const input = request.object();
    if (property) assertOnly(property, input);
    saved = await save(request, target, [{ id: target.id, input }]);
  }
  return { ...envelopeOf([]), etag: entityTagOf(saved.version) };
}

export async function deleteObjects(request: RestRequest, target: Target): Promise<RestResponse> {
  const { endpoint, verb, type, id, within, parameters } = target;
  parameters.assertNoReadOptions();
  if (id === undefined) parameters.assertNoPaging();
  else parameters.assertNoQuery();
  const cascades = request.header('structr-cascading-delete')?.toLowerCase() !== 'disabled';
  if (type.storage === 'catalogue') await deleteSchemaParts(request.session, target);
  else
    await request.session.delete({
      kind: 'delete',
      endpoint,
      verb,
      type,
      id,
      within,
      filter: parameters.filter(),
      cascades,
      precondition: target.precondition,
    });
  return envelopeOf([]);
}

function save(
  { session }: RestRequest,
  target: Target,
  entries: readonly SaveEntry[],
  upsert?: SaveOperation['upsert'],
): Promise<Saved> {
  const { endpoint, verb, type, within, parameters, precondition } = target;
  parameters.assertNoQuery();
  if (type.storage === 'catalogue') return saveSchemaParts(session, target, entries);
  return session.save({
    kind: 'save',
    endpoint,
    verb,
    type,
    within,
    entries,
    upsert,
    precondition,
    placeholderDepth: DEFAULT_DEPTH,
  });
}

/** Structr takes the ids as the values of an object. A list works too. */
function linksIn(body: unknown, attribute: Attribute): unknown {
  if (!Array.isArray(body) && !isRecord(body))
    throw badRequest('The request body must be a list of ids', { token: 'invalid_body' });
  const links: unknown[] = Object.values(body);
  return (attribute.category === 'remote' && attribute.toMany) || links.length > 1
    ? links
    : (links[0] ?? null);
}

/** The grant for one attribute's URL opens no other attribute. */
function assertOnly({ name, declaredBy }: Attribute, input: Input): void {
  const stray = Object.keys(input).find((key) => key !== name);
  if (stray === undefined) return;
  throw unprocessable(`This URL sets ${name} only`, {
    type: declaredBy.name,
    property: stray,
    token: 'unknown_property',
  });
}
