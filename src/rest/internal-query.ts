import { Gate } from '../access/gate';
import { GrantIndex } from '../access/grants';
import type { ReadScope } from '../engine/read/scope';
import { quote } from '../model/problem';
import { SYSTEM, userIdOf } from '../operation/caller';
import { badRequest } from '../operation/errors';
import type { Query } from '../operation/selection';
import { parseRoute, segmentsOf } from './route';
import { type Subject, subjectOf } from './target';

/** Reads a URL for a script, which needs no grant. The caller's object rights apply when it is run. */
export function parseInternalQuery({ model, request }: ReadScope, url: string): Subject & { query: Query } {
  const [path = '', search = ''] = url.trim().split(/\?(.*)/s);
  const gate = new Gate(new GrantIndex(model, []), SYSTEM, () => undefined);
  const route = parseRoute({ model, gate }, 'GET', segmentsOf(path));
  if (route.kind !== 'objects') throw badRequest(`${quote(path)} is no query for objects`);
  const subject = subjectOf(route, route.id === 'me' ? (userIdOf(request.me) ?? '') : route.id, search);
  return { ...subject, query: subject.parameters.query() };
}
