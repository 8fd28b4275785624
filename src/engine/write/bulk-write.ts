import type { SchemaDefinition } from '../../model/definition';
import { SYSTEM } from '../../operation/caller';
import { refusalOf } from '../../store/faults';
import { advanceRevision, readRevisions } from '../../store/revisions';
import type { Engine } from '../engine';
import { publishEvents } from '../events/publish';
import { runAfterHooks } from './after-hooks';
import { afterHookOf, settle } from './hooks';
import type { Change } from './journal';
import { newTransaction, type Transaction } from './transaction';

const NO_MODIFICATIONS = { before: {}, after: {}, added: {}, removed: {} };

/** A transaction of the system caller that is too large for the journal to remember. */
export class BulkWrite {
  /** What the after-hooks need, for the objects that have one. */
  readonly afterCommit = new Map<string, Change>();

  constructor(
    private readonly engine: Engine,
    public transaction: Transaction,
  ) {
    transaction.journal.onlyAddsLinks = true;
  }

  get isUnsettled(): boolean {
    return this.transaction.journal.changes.size > 0;
  }

  /** Adds to the schema in this transaction, so that a failure later on takes the addition back. */
  async extendSchema(definition: SchemaDefinition): Promise<void> {
    const { model: before, reader, request, journal } = this.transaction;
    const options = { allowDataLoss: false, author: request };
    const { model } = await this.engine.schema.applyEdit(reader, before, () => definition, options);
    journal.outdates.add('schema');
    this.transaction = { ...this.transaction, model };
  }

  /** Runs the hooks and checks for what was written so far, and then forgets it. */
  async settle(): Promise<void> {
    await settle(this.transaction);
    await publishEvents(this.transaction);
    const { changes, fresh, faults, spared } = this.transaction.journal;
    for (const change of changes.values()) {
      const isNew = change.isNew || this.afterCommit.get(change.id)?.isNew === true;
      const modifications = isNew ? NO_MODIFICATIONS : change.modifications;
      const kept = {
        ...change,
        isNew,
        modifications,
        origin: undefined,
        setOffBy: undefined,
        followUp: undefined,
      };
      const hook = afterHookOf(kept);
      if (hook && kept.type.hooks[hook].length > 0) this.afterCommit.set(kept.id, kept);
      else this.afterCommit.delete(kept.id);
    }
    for (const notes of [changes, fresh, faults, spared]) notes.clear();
  }
}

/** Other writers wait for it: beside them, a conflict would start the whole of a long write again. */
export async function bulkWrite<T>(engine: Engine, work: (write: BulkWrite) => Promise<T>): Promise<T> {
  const scope = engine.scopeOf(engine.snapshots.latest, SYSTEM);
  const { result, afterCommit, outbox } = await engine.database
    .write('exclusive', async (connection) => {
      const { schema } = await readRevisions(connection);
      const model = engine.snapshots.modelAt(schema) ?? (await engine.snapshots.loadModel(connection));
      const write = new BulkWrite(engine, newTransaction({ ...scope, model }, connection));
      const outcome = {
        result: await work(write),
        afterCommit: write.afterCommit,
        outbox: write.transaction.journal.outbox,
      };
      await write.settle();
      for (const revision of write.transaction.journal.outdates) await advanceRevision(connection, revision);
      return outcome;
    })
    .catch((error: unknown) => {
      throw refusalOf(error) ?? error;
    });
  engine.mailer.deliver(outbox, engine.log);
  await runAfterHooks(engine, scope, afterCommit.values());
  return result;
}
