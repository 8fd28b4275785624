import type { ReadRequest } from '../engine/read/read-objects';
import type { ReadScope } from '../engine/read/scope';
import type { LocalAttribute } from '../model/model';

export interface ParsedQuery extends Pick<ReadRequest, 'type' | 'id' | 'within' | 'query'> {
  /** For a path that ends in a local attribute. */
  readonly property?: LocalAttribute;
}

/** Reads a REST path with its query string. It is handed in, since scripting does not know REST's URLs. */
export type QueryParser = (scope: ReadScope, url: string) => ParsedQuery;
