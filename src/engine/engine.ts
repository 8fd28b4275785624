import { Semaphore } from 'async-mutex';
import type { Logger } from 'pino';
import type { Denial } from '../access/gate';
import type { Model } from '../model/model';
import { type Caller, userIdOf } from '../operation/caller';
import { isServerFault, OutcomeUnknown, RequestError, StaleModel } from '../operation/errors';
import { limitExceeded, type Limits, withDefaultLimits } from '../operation/limits';
import { Cipher } from '../store/cipher';
import type { Connection } from '../store/connection';
import type { DatabaseOptions } from '../store/data-source';
import type { Database } from '../store/database';
import { refusalOf } from '../store/faults';
import { openDatabase } from '../store/open-database';
import { advanceRevision, expectSchema, readVersionKey } from '../store/revisions';
import { DenialLog } from './admin/denial-log';
import { Feed } from './events/feed';
import { publishEvents } from './events/publish';
import { Mailer } from './mail/mailer';
import { type ListPlan, ListPlans } from './read/list-plans';
import type { ReadScope } from './read/scope';
import { SchemaChanger } from './schema/schema-changer';
import { NO_REQUEST, type RequestInfo, type Scripting } from './scripts';
import { type Attempt, Session } from './session';
import { type Snapshot, Snapshots } from './snapshots';
import { runAfterHooks } from './write/after-hooks';
import { settle } from './write/hooks';
import { newTransaction, type Transact, type Transaction } from './write/transaction';

const MAX_ATTEMPTS = 10;
const PARALLEL_DELIVERIES = 4;

export interface EngineOptions extends DatabaseOptions {
  readonly log: Logger;
  readonly limits?: Partial<Limits>;
  readonly scripting: Scripting;
  readonly trusted?: Model['trusted'];
  readonly listPlan?: ListPlan;
  readonly encryptionKey?: string;
  readonly smtpUrl?: string;
  /** Runs before a schema change touches data. It throws `InvalidModel` if an API could not serve the model. */
  readonly checkModel: (model: Model) => void;
}

/** Holds the database and what is known of it, and runs transactions. Requests reach it through a `Session`. */
export class Engine {
  readonly limits: Limits;
  readonly cipher: Cipher;
  readonly mailer: Mailer;
  readonly schema: SchemaChanger;
  readonly feed: Feed;
  /** Subscribers take turns, so that one write does not take every connection from the requests. */
  readonly deliveries = new Semaphore(PARALLEL_DELIVERIES);
  private queuedWrites = 0;
  private readonly listPlans: ListPlans;
  readonly denials: DenialLog;
  readonly log: Logger;

  private constructor(
    readonly database: Database,
    readonly snapshots: Snapshots,
    private readonly versionKey: string,
    private readonly options: EngineOptions,
  ) {
    this.listPlans = new ListPlans(options.listPlan);
    this.limits = withDefaultLimits(options.limits);
    this.schema = new SchemaChanger(this, options);
    this.feed = new Feed(database, snapshots, this.limits);
    this.cipher = new Cipher(options.encryptionKey);
    this.mailer = new Mailer(options.smtpUrl);
    this.log = options.log;
    this.denials = new DenialLog(database, options.log);
  }

  static async open(options: EngineOptions): Promise<Engine> {
    const database = await openDatabase(options, {
      onStatement: (statement) => options.log.trace({ statement }, 'sql'),
      maxQueryMilliseconds: withDefaultLimits(options.limits).maxQueryMilliseconds,
    });
    try {
      return new Engine(
        database,
        await Snapshots.load(database, options.trusted ?? []),
        await readVersionKey(database),
        options,
      );
    } catch (error) {
      await database.close();
      throw error;
    }
  }

  /**
   * Runs a request. If it is refused or outrun by a change that its snapshot did not know of, it runs again, so
   * a type or grant that another instance has just made works here at once.
   */
  async run<T>(
    request: (attempt: Attempt) => Promise<T>,
    isRefusal: (result: T) => boolean = () => false,
  ): Promise<T> {
    for (let tries = 1, snapshot = await this.snapshots.trusted(); ; tries++) {
      const attempt = { snapshot, hasCommitted: false };
      const mayRetry = async (): Promise<boolean> => {
        if (attempt.hasCommitted || tries === MAX_ATTEMPTS) return false;
        snapshot = await this.snapshots.refresh().catch(() => snapshot);
        return snapshot !== attempt.snapshot;
      };
      let result: T;
      try {
        result = await request(attempt);
      } catch (error) {
        if (error instanceof RequestError && !isServerFault(error) && (await mayRetry())) continue;
        throw error;
      }
      if (!isRefusal(result) || !(await mayRetry())) return result;
    }
  }

  session(attempt: Attempt, caller: Caller, info?: () => RequestInfo, requestId?: string): Session {
    return new Session(this, attempt, this.scopeOf(attempt.snapshot, caller, info, requestId));
  }

  scopeOf(
    { model, directory }: Snapshot,
    caller: Caller,
    info = () => NO_REQUEST,
    requestId?: string,
  ): ReadScope {
    const { scripting, log } = this.options;
    const request = {
      scripting,
      log: requestId === undefined ? log : log.child({ reqId: requestId }),
      requestId,
      info,
      cipher: this.cipher,
      directory,
      versionKey: this.versionKey,
      listPlans: this.listPlans,
      mailer: this.mailer,
      limits: this.limits,
      me: caller,
      store: new Map(),
    };
    return { model, caller, request, reader: this.database };
  }

  logDenial(denial: Denial, log = this.log): void {
    const { signature, verb, reason, caller, attribute } = denial;
    this.denials.note(denial);
    const who = caller.kind === 'user' ? { id: userIdOf(caller), name: caller.name } : caller.kind;
    log.info({ signature, verb, reason, caller: who, attribute }, 'Access denied');
  }

  /** A statement fails if a schema change took its table or column away. That is no fault of the server. */
  async noticingChanges<T>(model: Model, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof RequestError) throw error;
      if ((await this.snapshots.refresh()).model !== model) throw new StaleModel();
      throw refusalOf(error) ?? error;
    }
  }

  transact<T>(
    attempt: Attempt,
    scope: ReadScope,
    work: (transaction: Transaction) => Promise<T>,
  ): Promise<T> {
    return this.transactInSteps(attempt, scope, (step) => step(work));
  }

  /** One commit for several writes. Each step has a journal of its own, and runs its hooks as if it were alone. */
  async transactInSteps<T>(
    attempt: Attempt,
    scope: ReadScope,
    work: (step: Transact, connection: Connection) => Promise<T>,
  ): Promise<T> {
    const { model, revisions } = attempt.snapshot;
    const write = async (connection: Connection): Promise<{ result: T; transactions: Transaction[] }> => {
      await expectSchema(connection, revisions.schema);
      const transactions: Transaction[] = [];
      const step: Transact = async (stepWork) => {
        const transaction = newTransaction(transactions.at(-1) ?? { ...scope, model }, connection);
        const result = await stepWork(transaction);
        await settle(transaction);
        await publishEvents(transaction);
        for (const revision of transaction.journal.outdates) await advanceRevision(connection, revision);
        transactions.push(transaction);
        return result;
      };
      return { result: await work(step, connection), transactions };
    };
    const { result, transactions } = await this.noticingChanges(model, () =>
      this.database.write('shared', write).catch((error: unknown) => {
        if (error instanceof OutcomeUnknown) attempt.hasCommitted = true;
        throw error;
      }),
    );
    attempt.hasCommitted = true;
    if (transactions.some(({ journal }) => journal.outdates.size > 0))
      await this.announce(this.snapshots.outdate());
    for (const transaction of transactions) await this.followCommit(scope, transaction);
    return result;
  }

  /** For a client's write. What the server itself has to finish, such as a hook after a commit, is never refused. */
  async queueWrite<T>(write: () => Promise<T>): Promise<T> {
    if (this.queuedWrites >= this.limits.maxQueuedWrites) throw limitExceeded(this.limits, 'maxQueuedWrites');
    this.queuedWrites++;
    try {
      return await write();
    } finally {
      this.queuedWrites--;
    }
  }

  async close(): Promise<void> {
    await this.feed.close();
    await this.mailer.close();
    await this.denials.flush();
    await this.database.close();
    await this.options.scripting.close();
  }

  async followCommit(scope: ReadScope, { journal, request }: Transaction): Promise<void> {
    this.feed.nudge();
    this.mailer.deliver(journal.outbox, request.log);
    scope.request.store.clear();
    for (const [key, value] of request.store) scope.request.store.set(key, value);
    await runAfterHooks(this, scope, journal.changes.values());
  }

  /** The write is committed, so it must be reported as done. The next request will try to reload. */
  async announce(reload: Promise<Snapshot>): Promise<void> {
    await reload.catch((error: unknown) =>
      this.options.log.error({ err: error }, 'Could not reload after a change'),
    );
  }
}
