import { admitCreation } from '../access/admit';
import { type Denial, Gate } from '../access/gate';
import { ViewScope } from '../access/view-scope';
import type { SchemaDefinition } from '../model/definition';
import { type Attribute, type Model, type TypeModel } from '../model/model';
import type { Group } from '../operation/aggregate';
import { type Caller, SYSTEM, userIdOf } from '../operation/caller';
import type { Explanation } from '../operation/explanation';
import { allOf, idIn } from '../operation/filter';
import type { Limits } from '../operation/limits';
import type {
  AccessOperation,
  AggregateOperation,
  CallOperation,
  DeleteOperation,
  Operation,
  Precondition,
  ReadOperation,
  SaveEntry,
  SaveOperation,
} from '../operation/operation';
import {
  type AccessEntry,
  bareObject,
  type ObjectIdentity,
  type ReadResult,
  type ResultObject,
  type SaveResult,
} from '../operation/result';
import { type Selection, selectsOnlyIdentity, WHOLE_LIST } from '../operation/selection';
import { Admission } from './admission';
import { callMethod, type CallResult } from './call-method';
import type { Engine } from './engine';
import { explain, type Question } from './explain/explain';
import { FileSession } from './files/file-session';
import { readGroups } from './read/aggregate';
import { ReadBudget } from './read/budget';
import { assertQueryWithinLimits } from './read/query-limits';
import { readCatalogue } from './read/read-catalogue';
import { readObjects } from './read/read-objects';
import type { ReadScope } from './read/scope';
import type { Alteration } from './schema/alteration';
import type { SchemaChangeOptions } from './schema/schema-changer';
import type { Snapshot } from './snapshots';
import { changeAccessEntry, listAccessEntries } from './write/access-entries';
import { deleteObjects } from './write/delete-objects';
import { settle } from './write/hooks';
import { createLinks, deleteLinks } from './write/link-objects';
import { saveObjects } from './write/save-objects';
import type { Transact, Transaction } from './write/transaction';
import { assertVersion, versionOf } from './write/versions';

/** One try at answering a request. It may be repeated for as long as it has written nothing. */
export interface Attempt {
  readonly snapshot: Snapshot;
  hasCommitted: boolean;
}

/** One caller's way into the engine during one request. Every operation passes the gate here. */
export class Session {
  readonly model: Model;
  readonly caller: Caller;
  readonly gate: Gate;
  readonly limits: Limits;
  private budget: ReadBudget;
  /** Set inside `atomically`. */
  private step: Transact | undefined;
  private readonly admission: Admission;

  constructor(
    private readonly engine: Engine,
    private readonly attempt: Attempt,
    private scope: ReadScope,
    onDenial = (denial: Denial): void => engine.logDenial(denial, scope.request.log),
  ) {
    const { caller } = scope;
    this.caller = caller;
    const { model, grants } = attempt.snapshot;
    this.model = model;
    this.gate = new Gate(grants, caller, onDenial);
    this.admission = new Admission(this.gate, model);
    this.limits = engine.limits;
    this.budget = new ReadBudget(engine.limits);
  }

  /** The limit at which a list was cut, if one was. */
  get cutAt(): number | undefined {
    return this.budget.cutAt;
  }

  get files(): FileSession {
    return new FileSession(this, this.scope, (work) => this.transact(work));
  }

  /** Throws if the gate refuses the operation. It lets a whole document be checked before any of it runs. */
  admit(operation: Operation): Promise<void> {
    return this.admission.admit(operation, this.scope);
  }

  /** Asks of an upsert the grants that it needs if none of its entries matches. */
  admitAsCreating(operation: SaveOperation): void {
    this.admission.admitAsCreating(operation);
  }

  /** Whether some view that the caller may read shows the attribute. */
  isShownByAnyView(type: TypeModel, attribute: Attribute): boolean {
    if (this.gate.isOpenToAll) return true;
    const scope = new ViewScope(this.gate, { type, ledBy: [], nested: false, ownGrants: 'single' });
    return scope.viewsShowing(type, attribute).length > 0;
  }

  async read(operation: ReadOperation): Promise<ReadResult> {
    await this.admit(operation);
    if ((operation.within ?? operation).type.storage === 'catalogue')
      return readCatalogue(this.scope, operation, this.budget);
    return this.reading(() => readObjects(this.scope, operation, this.budget));
  }

  /** Those of some objects that a list would hold. */
  async readAmong(operation: ReadOperation, ids: readonly string[]): Promise<readonly ResultObject[]> {
    await this.admit(operation);
    if (ids.length === 0) return [];
    const filter = allOf([idIn(operation.type, ids), operation.query.filter]);
    const request = { ...operation, query: { ...WHOLE_LIST, filter, limit: ids.length }, withHidden: true };
    return (await this.reading(() => readObjects(this.scope, request, this.budget))).objects;
  }

  async aggregate(operation: AggregateOperation): Promise<Group[]> {
    await this.admit(operation);
    return this.reading(() => readGroups(this.scope, operation, this.budget));
  }

  /** Commits all that `work` writes through this session, or nothing. After a conflict, `work` runs again. */
  atomically<T>(work: () => Promise<T>): Promise<T> {
    const { engine, attempt, scope } = this;
    return engine.queueWrite(() =>
      engine.transactInSteps(attempt, scope, async (step, reader) => {
        [this.step, this.scope, this.budget] = [step, { ...scope, reader }, new ReadBudget(this.limits)];
        try {
          return await work();
        } finally {
          [this.step, this.scope] = [undefined, scope];
        }
      }),
    );
  }

  /** What a sign-in answers with. The grant for signing in covers it. */
  async readOwnRecord(selection: Selection): Promise<ResultObject | undefined> {
    const request = {
      type: this.model.user,
      id: userIdOf(this.caller) ?? '',
      query: WHOLE_LIST,
      selection,
      shape: 'rendered',
    } as const;
    return (await readObjects(this.scope, request, this.budget)).objects[0];
  }

  async save(operation: SaveOperation): Promise<SaveResult> {
    await this.admit(operation);
    return this.transact(async (transaction) => {
      const {
        type: { relationship },
        precondition,
      } = operation;
      const upsert = operation.upsert && {
        ...operation.upsert,
        admitCreation: (entry: SaveEntry) => admitCreation(this.gate, this.model, operation, entry),
      };
      const saved = await (relationship
        ? createLinks(transaction, relationship, operation)
        : saveObjects(transaction, operation, upsert));
      await settle(transaction);
      return {
        created: saved.created,
        objects: await this.readBack(transaction, operation, saved.objects),
        version: precondition && (await versionOf(transaction, precondition)),
      };
    }, operation.precondition);
  }

  async delete(operation: DeleteOperation): Promise<void> {
    await this.admit(operation);
    assertQueryWithinLimits({ filter: operation.filter, order: [] }, this.limits);
    const { relationship } = operation.type;
    await this.transact(
      (transaction) =>
        relationship
          ? deleteLinks(transaction, relationship, operation)
          : deleteObjects(transaction, operation),
      operation.precondition,
    );
  }

  /** A method for GET cannot write: a link from another site would set it off under a browser's cookie. */
  async call(operation: CallOperation): Promise<CallResult> {
    await this.admit(operation);
    const run = (scope: ReadScope): Promise<CallResult> => callMethod(scope, this.gate, operation);
    return operation.verb === 'GET'
      ? this.engine.noticingChanges(this.model, () => run(this.scope))
      : this.transact(run, operation.precondition);
  }

  async listAccess(operation: AccessOperation): Promise<AccessEntry[]> {
    await this.admit(operation);
    return this.engine.noticingChanges(this.model, () => listAccessEntries(this.scope, operation));
  }

  async changeAccess(operation: AccessOperation): Promise<void> {
    await this.admit(operation);
    await this.transact((transaction) => changeAccessEntry(transaction, operation));
  }

  async explain(question: Question): Promise<Explanation> {
    this.gate.assertPasses({ kind: 'admin', signature: '_explain' }, 'GET');
    return this.engine.noticingChanges(this.model, () =>
      explain(this.scope, this.attempt.snapshot, question),
    );
  }

  /** `edit` gets the newest model, which may be newer than the request's. */
  async changeSchema(edit: (model: Model) => SchemaDefinition, options: SchemaChangeOptions): Promise<Model> {
    this.gate.assertPasses({ kind: 'admin', signature: 'SchemaNode' }, 'PUT');
    return this.engine.schema.change(this.attempt, edit, { ...options, author: this.scope.request });
  }

  assertMayDeploy(): void {
    this.gate.assertPasses({ kind: 'admin', signature: 'maintenance' }, 'POST');
  }

  /** Changes schema and data together, as the system. */
  async alter<T>({ dryRun }: { dryRun: boolean }, work: (alteration: Alteration) => Promise<T>): Promise<T> {
    this.assertMayDeploy();
    return this.engine.schema.alter(this.attempt, { ...this.scope, caller: SYSTEM }, dryRun, work);
  }

  /** Shows the whole database as it is at one moment. */
  async readAll<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    this.assertMayDeploy();
    return this.transact((transaction) => {
      transaction.reader.liftTimeLimit();
      return work(transaction);
    });
  }

  private transact<T>(
    work: (transaction: Transaction) => Promise<T>,
    precondition?: Precondition,
  ): Promise<T> {
    const { engine, attempt, scope, step } = this;
    const guarded: typeof work = precondition
      ? (transaction) => assertVersion(transaction, precondition).then(() => work(transaction))
      : work;
    return step ? step(guarded) : engine.queueWrite(() => engine.transact(attempt, scope, guarded));
  }

  private reading<T>(read: () => Promise<T>): Promise<T> {
    return this.engine.noticingChanges(this.model, () => this.budget.timed(read));
  }

  /** Inside the transaction, so that a result which is too large undoes the write. */
  private async readBack(
    transaction: Transaction,
    { type, selection }: SaveOperation,
    saved: readonly ObjectIdentity[],
  ): Promise<ResultObject[]> {
    if (!selection || selectsOnlyIdentity(selection)) {
      const objects = saved.map(bareObject);
      if (selection) this.budget.spendExpanded(objects, selection);
      return objects;
    }
    const query = {
      ...WHOLE_LIST,
      filter: idIn(
        type,
        saved.map(({ id }) => id),
      ),
      limit: saved.length,
    };
    const { objects } = await readObjects(
      transaction,
      { type, query, selection, shape: 'anyView' },
      this.budget,
    );
    const byId = new Map(objects.map((object) => [object.id, object]));
    // A caller who has just given up reading an object still learns its id.
    return saved.map((identity) => byId.get(identity.id) ?? bareObject(identity));
  }
}
