import { RequestError } from '../../operation/errors';
import { isOutage } from '../faults';
import type { Sql } from '../sql';
import { Boarding } from './boarding';
import { type Clients, ignore } from './clients';
import { SCHEMA_GUARD } from './postgres-dialect';
import { COMMIT, OPENINGS, ROLLBACK } from './transactions';

const SEATS = 4;
const MAX_STATEMENTS = 10;

interface Write {
  readonly body: readonly Sql[];
  readonly resolve: (done: Promise<void>) => void;
}

/**
 * Lets small writes that have read nothing share a transaction, which is the same as running them one after the other.
 * None is answered before the commit. If one of them fails, nothing was committed, and each goes again by itself.
 */
export class SharedCommits {
  private readonly boarding = new Boarding<Write>(SEATS, (writes) => this.depart(writes));

  constructor(private readonly clients: Clients) {}

  /** Undefined unless the statements are a whole transaction that only adds rows, and so seldom waits for another. */
  commit(statements: readonly Sql[]): Promise<void> | undefined {
    const body = statements.slice(OPENINGS.shared.length, -1);
    const mayShare =
      statements[0] === OPENINGS.shared[0] &&
      statements.at(-1) === COMMIT &&
      body.length <= MAX_STATEMENTS &&
      body.every((statement) => isGuard(statement) || onlyAdds(statement));
    return mayShare ? new Promise((resolve) => this.boarding.add({ body, resolve })) : undefined;
  }

  private depart(writes: readonly Write[]): void {
    const together = this.transact(withoutRepeatedGuards(writes.flatMap(({ body }) => body)));
    for (const { body, resolve } of writes)
      resolve(
        together.catch((error: unknown) => {
          // An outage, a lock that is not free and an unknown outcome are the same for all.
          if (writes.length === 1 || error instanceof RequestError || isOutage(error)) throw error;
          return this.transact(body);
        }),
      );
  }

  private transact(body: readonly Sql[]): Promise<void> {
    const { clients } = this;
    return clients.borrow(async (client) => {
      try {
        await clients.send(client, [...OPENINGS.shared, ...body, COMMIT]);
      } catch (error) {
        await clients.send(client, [ROLLBACK]).catch(ignore);
        throw error;
      }
    });
  }
}

function isGuard({ text }: Sql): boolean {
  return text.startsWith(SCHEMA_GUARD);
}

function onlyAdds({ text }: Sql): boolean {
  return text.startsWith('INSERT INTO') && !text.includes('ON CONFLICT');
}

function withoutRepeatedGuards(statements: readonly Sql[]): Sql[] {
  const guards = statements.filter(isGuard);
  return statements.filter(
    (one) => !isGuard(one) || one === guards.find(({ params }) => params[0] === one.params[0]),
  );
}
