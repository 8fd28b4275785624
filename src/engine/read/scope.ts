import type { Model } from '../../model/model';
import type { Caller } from '../../operation/caller';
import type { Reader } from '../../store/connection';
import type { Cause, RequestContext } from '../scripts';

/** Who reads, under which model, on which connection. */
export interface ReadScope {
  readonly model: Model;
  readonly caller: Caller;
  readonly reader: Reader;
  readonly request: RequestContext;
  /** The script that is doing this. */
  readonly running?: Cause;
  /** What an anonymous caller created in the running transaction. */
  readonly createdIds?: readonly string[];
}
