import type { Verb } from '../../operation/operation';
import type { Draft } from './draft';
import {
  COUNT,
  json,
  listOf,
  objectOf,
  type Reference,
  type Response,
  type Schema,
  TEXT,
} from './specification';

const FAILURES = {
  400: ['badRequest', 'The URL or the body cannot be read, or goes past a limit'],
  401: ['unauthorized', 'The credentials are wrong, or no grant lets the caller in'],
  403: ['forbidden', 'The caller can read the object, but lacks the right for this'],
  404: ['notFound', 'The object is missing, or the caller cannot read it'],
  409: ['conflict', 'The change is at odds with what is stored'],
  412: ['stale', 'The object has changed since the version that If-Match names'],
  422: ['unprocessable', 'A value breaks a rule, or a script failed'],
  default: ['failure', 'Any other refusal, such as 413, 429 or 503, or a fault of the server'],
} as const;

export const VERSION_HEADER = { ETag: { description: "The object's version, for If-Match", schema: TEXT } };

function failure(draft: Draft, status: keyof typeof FAILURES): Reference {
  const [name, description] = FAILURES[status];
  return draft.component('responses', name, () => ({ description, content: json(errorSchema(draft)) }));
}

export function errorResponses(
  draft: Draft,
  verb: Verb,
  path: string,
  takesVersion: boolean,
): Record<string, Reference> {
  const statuses = [
    ...([400, 401] as const),
    ...(verb === 'GET' ? [] : ([403, 409, 422] as const)),
    ...(path.includes('{') ? ([404] as const) : []),
    ...(takesVersion ? ([412] as const) : []),
    'default' as const,
  ];
  return Object.fromEntries(statuses.map((status) => [status, failure(draft, status)]));
}

function errorSchema(draft: Draft): Schema {
  const problem = draft.component('schemas', 'problem', () => ({
    ...objectOf(
      {
        token: { ...TEXT, description: 'Stable, such as must_not_be_empty or grant_missing' },
        type: TEXT,
        property: TEXT,
        detail: TEXT,
        signature: { ...TEXT, description: 'The grant that is missing' },
        verb: TEXT,
        limit: { ...TEXT, description: 'The limit that was passed' },
      },
      ['token'],
    ),
    additionalProperties: true,
  }));
  return draft.component('schemas', 'error', () =>
    objectOf(
      {
        code: { type: 'integer', description: 'The HTTP status' },
        message: TEXT,
        errors: listOf(problem),
        error: { ...TEXT, description: 'In place of message and errors, for a fault of the server' },
      },
      ['code'],
    ),
  );
}

export function envelope(description: string, result: Schema, more: Record<string, Schema> = {}): Response {
  const timing = { query_time: TEXT, result_count_time: TEXT, serialization_time: TEXT };
  const schema = objectOf({ result, result_count: COUNT, page_count: COUNT, ...more, ...timing }, ['result']);
  return { description, content: json(schema) };
}

export function listEnvelope(draft: Draft, description: string, item: Schema): Response {
  return envelope(description, listOf(item), { page: COUNT, page_size: COUNT, info: cutNotice(draft) });
}

export function cutNotice(draft: Draft): Schema {
  return draft.component('schemas', 'cutNotice', () => ({
    ...objectOf({ message: TEXT, limit: COUNT, result_size: COUNT, hint: TEXT }),
    description: 'Present if a list was cut at the list limit',
  }));
}

export function done(draft: Draft): Reference {
  return draft.component('responses', 'done', () => ({
    ...envelope('Done. The result is empty', listOf({})),
    headers: { ETag: { description: 'The new version, after an update with If-Match', schema: TEXT } },
  }));
}

export function created(draft: Draft): Reference {
  return draft.component('responses', 'created', () => ({
    ...envelope('The ids of the new objects', listOf(draft.id)),
    headers: { Location: { description: 'The URL of the object, if there is just one', schema: TEXT } },
  }));
}
