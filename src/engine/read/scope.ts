import type { Model } from '../../model/model';
import type { Caller } from '../../operation/caller';
import type { Reader } from '../../store/connection';

/** Who reads, under which model, on which connection. */
export interface ReadScope {
  readonly model: Model;
  readonly caller: Caller;
  readonly reader: Reader;
  /** What the caller created in the running transaction. */
  readonly createdIds?: readonly string[];
}
