import { isId } from '../../model/ids';
import { ANONYMOUS, type Caller } from '../../operation/caller';
import { notFound, unauthenticated } from '../../operation/errors';
import type { Input, Verb } from '../../operation/operation';
import { sql } from '../../store/sql';
import type { Engine } from '../engine';
import { type Audit, audit } from '../explain/audit';
import type { RequestInfo } from '../scripts';
import { type Attempt, Session } from '../session';
import { loadPositions, parsePositions, type Positions, replacePositions } from './diagram';
import { countAll, type Counts, type DatabaseInfo, describeDatabase } from './overview';
import { type RecentDenial, recentDenials } from './recent-denials';

/** What admins can ask beyond the objects and the schema. Nobody else can make one. */
export class AdminSession {
  constructor(
    private readonly engine: Engine,
    private readonly attempt: Attempt,
    private readonly session: Session,
    verb: Verb,
  ) {
    session.gate.assertPasses({ kind: 'admin', signature: '_admin' }, verb);
  }

  database(): Promise<DatabaseInfo> {
    return describeDatabase(this.engine.database);
  }

  counts(): Promise<Counts> {
    const { model } = this.session;
    return this.engine.noticingChanges(model, () => countAll(this.engine.database, model));
  }

  audit(): Promise<Audit> {
    return audit(this.engine.database, this.attempt.snapshot);
  }

  async denials(): Promise<RecentDenial[]> {
    await this.engine.denials.flush();
    return recentDenials(this.engine.database, this.attempt.snapshot);
  }

  async clearDenials(): Promise<void> {
    await this.engine.denials.flush();
    await this.engine.database.write('shared', (connection) => connection.run(sql`DELETE FROM sg_denial`));
  }

  positions(): Promise<Positions> {
    return loadPositions(this.engine.database, this.session.model);
  }

  /** The types that are not mentioned keep their positions. */
  async movePositions(input: Input): Promise<void> {
    const { model } = this.session;
    const moved = parsePositions(model, input);
    await this.engine.database.write('shared', async (connection) =>
      replacePositions(connection, { ...(await loadPositions(connection, model)), ...moved }),
    );
  }

  clearPositions(): Promise<void> {
    return this.engine.database.write('shared', (connection) => replacePositions(connection, {}));
  }

  /** `user` is an id or `anonymous`. A blocked user is refused, as they would be. */
  async readerFor(user: string, requestId: string): Promise<(info: () => RequestInfo) => Session> {
    const { engine, attempt } = this;
    const account = isId(user) ? await attempt.snapshot.directory.account(user) : undefined;
    if (!account && user !== 'anonymous') throw notFound('User', user);
    const caller: Caller = account?.caller ?? ANONYMOUS;
    return (info) => {
      if (account?.blocked) throw unauthenticated('The user is blocked', 'wrong_credentials');
      // The user asked for nothing, so a denial is not put down to them.
      return new Session(
        engine,
        attempt,
        engine.scopeOf(attempt.snapshot, caller, info, requestId),
        () => undefined,
      );
    };
  }
}
