import type { SchemaDefinition } from '../../model/definition';
import type { Model } from '../../model/model';
import type { Connection } from '../../store/connection';
import { advanceRevision } from '../../store/revisions';
import type { Engine } from '../engine';
import { publishEvents } from '../events/publish';
import type { ReadScope } from '../read/scope';
import type { RequestContext } from '../scripts';
import { settle } from '../write/hooks';
import { newTransaction, type Transaction } from '../write/transaction';
import type { Loss } from './data-loss';

/** One transaction that excludes other writers, and changes schema and data in any order. */
export class Alteration {
  /** Its writes, for what follows the commit. */
  readonly transactions: Transaction[] = [];
  readonly request: RequestContext;

  private constructor(
    private readonly engine: Engine,
    private readonly scope: ReadScope,
    readonly connection: Connection,
    /** As it is after the changes so far. */
    public model: Model,
  ) {
    this.request = scope.request;
  }

  static async begin(engine: Engine, scope: ReadScope, connection: Connection): Promise<Alteration> {
    for (const revision of ['schema', 'access'] as const) await advanceRevision(connection, revision);
    return new Alteration(engine, scope, connection, await engine.snapshots.loadModel(connection));
  }

  /** Throws `InvalidModel` if the server could not serve the model. */
  check(model: Model): void {
    this.engine.schema.checkModel(this.model, model);
  }

  /** It goes ahead whatever is lost. To refuse, throw. */
  async changeSchema(edit: (model: Model) => SchemaDefinition): Promise<Loss[]> {
    // Writes to principals change type grants behind the model's back.
    const stored = await this.engine.snapshots.loadModel(this.connection);
    const { model, losses } = await this.engine.schema.applyEdit(this.connection, stored, edit, {
      allowDataLoss: true,
      author: this.request,
    });
    this.model = model;
    return losses;
  }

  /** `model` may be one with the same tables and fewer scripts. */
  async write<T>(work: (transaction: Transaction) => Promise<T>, model = this.model): Promise<T> {
    const transaction = newTransaction({ ...this.scope, model }, this.connection);
    const result = await work(transaction);
    await settle(transaction);
    await publishEvents(transaction);
    this.transactions.push(transaction);
    return result;
  }
}

/** Ends a dry run, so that it is rolled back. */
export class DryRunEnd extends Error {
  constructor(readonly result: unknown) {
    super('The dry run is over');
  }
}
