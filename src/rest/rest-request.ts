import type { Session } from '../engine/session';
import { headerOf } from '../http/credentials';
import type { Exchange } from '../http/exchange';
import { parseBody } from '../http/json';
import { baseUrlOf } from '../http/mount';
import { isRecord } from '../model/collections';
import { badRequest } from '../operation/errors';
import type { Input, Verb } from '../operation/operation';
import { REST_BASE } from './route';

/** The parts of an HTTP request that the REST handlers read. */
export class RestRequest {
  constructor(
    readonly exchange: Exchange,
    readonly verb: Verb,
    readonly segments: readonly string[],
    readonly query: string,
    readonly session: Session = exchange.session,
  ) {}

  header(name: string): string | undefined {
    return headerOf(this.exchange.request, name);
  }

  /** Parsed on demand, so a caller whom the gate refuses costs no parsing. */
  body(): unknown {
    return parseBody(this.exchange.request.body, this.session.limits);
  }

  object(): Input {
    const body = this.body();
    if (isRecord(body)) return body;
    throw badRequest('The request body must be a JSON object', { token: 'invalid_body' });
  }

  objectOrObjects(): Input | Input[] {
    const body = this.body();
    if (isRecord(body) || (Array.isArray(body) && body.every(isRecord))) return body;
    throw badRequest('The request body must be a JSON object or a list of objects', {
      token: 'invalid_body',
    });
  }

  objects(): Input[] {
    return [this.objectOrObjects()].flat();
  }

  urlOf(segments: readonly string[]): string {
    return `${baseUrlOf(this.exchange.request)}${REST_BASE}/${segments.map(encodeURIComponent).join('/')}`;
  }
}
