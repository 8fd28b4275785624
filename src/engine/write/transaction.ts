import type { Connection } from '../../store/connection';
import type { ReadScope } from '../read/scope';
import { Journal } from './journal';

/** Copies with another caller share the journal. */
export interface Transaction extends ReadScope {
  readonly reader: Connection;
  readonly journal: Journal;
}

export type Transact = <T>(work: (transaction: Transaction) => Promise<T>) => Promise<T>;

export function newTransaction(scope: Omit<ReadScope, 'reader'>, connection: Connection): Transaction {
  const journal = new Journal();
  for (const id of scope.createdIds ?? []) journal.createdIds.push(id);
  // A transaction may be run again, and must not find what its first run stored.
  const request = { ...scope.request, store: new Map(scope.request.store) };
  return { ...scope, request, reader: connection, journal, createdIds: journal.createdIds };
}

export function isTransaction(scope: ReadScope): scope is Transaction {
  return 'journal' in scope && scope.journal !== undefined;
}
