import { distinct } from '../../model/collections';
import {
  type Attribute,
  isPassword,
  type LocalAttribute,
  type RemoteAttribute,
  type TypeModel,
} from '../../model/model';
import type { ObjectsEndpoint, Verb } from '../../operation/operation';
import { REST_BASE } from '../route';
import type { Draft } from './draft';
import { attributeInput, inputSchema, isWritable } from './input-schemas';
import { attributeSchema, viewSchema } from './output-schemas';
import { filters, LISTING, options, RENDERING } from './query-parameters';
import { created, cutNotice, done, envelope, listEnvelope, VERSION_HEADER } from './responses';
import { type Details, jsonBody, listOf, objectOf, type Operation, type Schema, TEXT } from './specification';

/** A URL that addresses objects, before any view. */
export interface Place {
  readonly path: string;
  readonly endpoint: ObjectsEndpoint;
  /** The part of the operation ids that tells of the place. */
  readonly name: string;
  readonly tag: string;
}

export function addObjectPaths(draft: Draft, type: TypeModel): void {
  const { name } = type;
  const endpoint = { kind: 'objects', type, single: false } as const;
  addCollection(draft, { path: `${REST_BASE}/${name}`, endpoint, name, tag: name });
  const single = {
    path: `${REST_BASE}/${name}/{id}`,
    endpoint: { ...endpoint, single: true },
    name,
    tag: name,
  };
  addSingle(draft, single);
  for (const attribute of type.attributes.values()) {
    if (!hasOwnPath(draft, type, attribute)) continue;
    const place = {
      path: `${single.path}/${attribute.name}`,
      endpoint: { ...single.endpoint, attribute },
      name: `${name}.${attribute.name}`,
      tag: name,
    };
    if (attribute.category === 'remote') addRelated(draft, place, attribute);
    else addValue(draft, place, attribute);
  }
}

/** An admin may use every attribute's URL. Listing them all would bury the rest. */
function hasOwnPath({ gate }: Draft, type: TypeModel, attribute: Attribute): boolean {
  if (isPassword(attribute) || type.views.has(attribute.name)) return false;
  return !gate.isOpenToAll || (attribute.category === 'remote' && !attribute.protection);
}

function add(draft: Draft, place: Place, verb: Verb, action: string, describe: () => Details): void {
  const { path, endpoint, name, tag } = place;
  draft.add({ verb, path, endpoint }, () => {
    const { parameters = [], ...details } = describe();
    const changesSchema = verb !== 'GET' && endpoint.type.storage === 'catalogue';
    return {
      operationId: `${action}.${name}`,
      tags: [tag],
      ...details,
      parameters: [...parameters, ...(changesSchema ? options(draft, '_allowDataLoss') : [])],
    };
  });
}

/** GET on the URL itself, and with each view of `shown` after it. */
function addReads(
  draft: Draft,
  place: Place,
  shown: TypeModel,
  action: string,
  describe: (view: string) => Details,
): void {
  add(draft, place, 'GET', action, () => describe('public'));
  const { path, endpoint, name } = place;
  if (draft.gate.isOpenToAll && (endpoint.attribute || shown === draft.model.node)) return;
  for (const view of distinct(shown.family.flatMap((member) => [...member.views.keys()]))) {
    if (view === 'public' && draft.gate.passes(endpoint, 'GET')) continue;
    if (isTaken(place, view)) continue;
    const inView = {
      ...place,
      path: `${path}/${view}`,
      endpoint: { ...endpoint, view },
      name: `${name}.${view}`,
    };
    add(draft, inView, 'GET', action, () => {
      const details = describe(view);
      return { ...details, summary: `${details.summary}, in the view ${view}` };
    });
  }
}

/** The view of a subtype can have the name of one of the type's own methods or attributes, which then come first. */
function isTaken({ endpoint: { type, single, attribute } }: Place, view: string): boolean {
  if (attribute || type.views.has(view)) return false;
  return type.methods.has(view) || (single && type.attributes.has(view));
}

function listing(draft: Draft, type: TypeModel, view: string, summary: string, item: Schema): Details {
  return {
    summary,
    parameters: [...filters(draft, type, [view]), ...options(draft, ...LISTING, ...RENDERING)],
    responses: { 200: listEnvelope(draft, 'The objects that match and that the caller can read', item) },
  };
}

function bulkBody(item: Schema): Operation['requestBody'] {
  const content = { ...jsonBody({ anyOf: [item, listOf(item)] })?.content, 'text/csv': { schema: TEXT } };
  return { required: true, content };
}

function addCollection(draft: Draft, place: Place): void {
  const { type } = place.endpoint;
  addReads(draft, place, type, 'list', (view) =>
    listing(draft, type, view, `List ${type.name} objects`, viewSchema(draft, type, view)),
  );
  add(draft, place, 'POST', 'create', () => ({
    summary: `Create one ${type.name} or several`,
    requestBody: bulkBody(inputSchema(draft, type, 'create')),
    responses: { 201: created(draft) },
  }));
  if (type.storage !== 'links') {
    add(draft, place, 'PATCH', 'upsert', () => ({
      summary: 'Update the objects that have the id or the unique values of an entry, and create the others',
      parameters: type.storage === 'objects' ? options(draft, '_by') : [],
      description: 'Creating also needs the grant for POST.',
      requestBody: bulkBody(inputSchema(draft, type, 'upsert')),
      responses: { 200: done(draft) },
    }));
  }
  add(draft, place, 'DELETE', 'deleteAll', () => ({
    summary: `Delete every ${type.name} that matches the filters`,
    parameters: filters(draft, type, []),
    responses: { 200: done(draft) },
  }));
}

/** Also for `/me`, and for an id of any type. */
export function addSingle(draft: Draft, place: Place, subject = `one ${place.endpoint.type.name}`): void {
  const { type } = place.endpoint;
  addReads(draft, place, type, 'get', (view) => ({
    summary: `Read ${subject}`,
    parameters: options(draft, ...RENDERING),
    responses: {
      200: {
        ...envelope('The object', viewSchema(draft, type, view), { info: cutNotice(draft) }),
        ...(type.storage === 'objects' && { headers: VERSION_HEADER }),
      },
    },
  }));
  for (const [verb, action] of type.storage === 'links'
    ? []
    : ([
        ['PUT', 'update'],
        ['PATCH', 'patch'],
      ] as const)) {
    add(draft, place, verb, action, () => ({
      summary: `Update the given attributes of ${subject}`,
      requestBody: jsonBody(inputSchema(draft, type, 'update')),
      responses: { 200: done(draft) },
    }));
  }
  add(draft, place, 'DELETE', 'delete', () => ({
    summary: `Delete ${subject}`,
    responses: { 200: done(draft) },
  }));
}

function addRelated(draft: Draft, place: Place, attribute: RemoteAttribute): void {
  const { related, name, protection } = attribute;
  const labelIn = (view: string): string => draft.labelOf(related, related.views.get(view) ?? []);
  addReads(draft, place, related, 'listLinked', (view) =>
    listing(
      draft,
      related,
      view,
      `List the objects in ${name}`,
      viewSchema(draft, related, view, labelIn(view)),
    ),
  );
  if (protection === 'fixed') return;
  add(draft, place, 'PUT', 'setLinked', () => ({
    summary: `Replace the links in ${name}`,
    requestBody: jsonBody(listOf(draft.id)),
    responses: { 200: done(draft) },
  }));
  if (protection || related.storage !== place.endpoint.type.storage) return;
  add(draft, place, 'POST', 'createLinked', () => ({
    summary: `Create objects, and link them in ${name}`,
    requestBody: bulkBody(inputSchema(draft, related, 'create', draft.labelOf(related, []))),
    responses: { 201: done(draft) },
  }));
  add(draft, place, 'DELETE', 'deleteLinked', () => ({
    summary: `Delete the objects in ${name} that match the filters, and not just their links`,
    parameters: filters(draft, related, []),
    responses: { 200: done(draft) },
  }));
}

function addValue(draft: Draft, place: Place, attribute: LocalAttribute): void {
  const { name } = attribute;
  add(draft, place, 'GET', 'getValue', () => ({
    summary: `Read ${name}`,
    responses: {
      200: envelope('A list of one entry', listOf(attributeSchema(draft, place.endpoint.type, attribute))),
    },
  }));
  if (!isWritable(attribute, false)) return;
  add(draft, place, 'PUT', 'setValue', () => ({
    summary: `Set ${name}`,
    requestBody: jsonBody(objectOf({ [name]: attributeInput(draft, attribute) }, [name])),
    responses: { 200: done(draft) },
  }));
}
