import type { Model } from '../../model/model';
import type { Caller } from '../../operation/caller';
import type { Connection } from '../../store/connection';
import type { Revisions } from '../../store/revisions';
import type { ReadScope } from '../read/scope';

export interface Transaction extends ReadScope {
  readonly reader: Connection;
  readonly createdIds: string[];
  /** What instances hold in memory that this transaction changes. */
  readonly outdates: Set<keyof Revisions>;
}

export function newTransaction(model: Model, caller: Caller, connection: Connection): Transaction {
  return { model, caller, reader: connection, createdIds: [], outdates: new Set() };
}
