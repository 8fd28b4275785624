import { ObjectRights } from '../../access/object-rights';
import type { Model } from '../../model/model';
import type { Caller } from '../../operation/caller';
import type { Reader } from '../../store/connection';
import { Planner } from './planner';

/** Who reads, under which model, on which connection. */
export interface ReadScope {
  readonly model: Model;
  readonly caller: Caller;
  readonly reader: Reader;
  /** What the caller created in the running transaction. */
  readonly createdIds?: readonly string[];
}

export function plannerFor({ model, caller, reader: { dialect }, createdIds }: ReadScope): Planner {
  return new Planner(model, new ObjectRights(model, caller, dialect, createdIds), dialect);
}
