import { randomBytes } from 'node:crypto';
import type { Account, Directory } from '../../identity/directory';
import { Issuer, type OutsideToken } from '../../identity/issuer';
import type { IssuerSettings } from '../../identity/issuer-settings';
import {
  findOutsideIdentity,
  type OutsideIdentity,
  storeOutsideIdentity,
} from '../../identity/outside-identities';
import { entryOf } from '../../model/collections';
import type { TypeModel } from '../../model/model';
import { SYSTEM } from '../../operation/caller';
import { name, sql } from '../../store/sql';
import { belongsTo } from '../../store/tables';
import type { Engine } from '../engine';
import { saveObjects } from '../write/save-objects';
import type { Transaction } from '../write/transaction';
import { ADMIN_NAME } from './initialize';

/** Leads from an issuer's token to a user. Only a token that is newer than all before it costs a write. */
export class OutsideSignIn {
  private readonly issuer: Issuer;
  private readonly adoptions = new WeakMap<OutsideToken, Promise<void>>();

  constructor(
    private readonly engine: Engine,
    settings: IssuerSettings,
  ) {
    this.issuer = new Issuer(settings, (error) =>
      engine.log.warn({ issuer: settings.issuer, error }, "The issuer's keys could not be fetched"),
    );
  }

  async accountOf(
    known: Directory,
    jwt: string,
    requestId: string | undefined,
  ): Promise<Account | undefined> {
    const token = await this.issuer.verify(jwt);
    let directory = known;
    let identity = await directory.outsideIdentity(token);
    if (await isNews(directory, identity, token)) {
      await entryOf(this.adoptions, token, () =>
        this.adopt(token, requestId).finally(() => this.adoptions.delete(token)),
      );
      ({ directory } = await this.engine.snapshots.refresh());
      identity = await directory.outsideIdentity(token);
      if (identity) identity.newestTokenAt = Math.max(identity.newestTokenAt, token.issuedAt);
    }
    return identity?.userId && token.issuedAt > identity.revokedUntil
      ? directory.account(identity.userId)
      : undefined;
  }

  private adopt(token: OutsideToken, requestId: string | undefined): Promise<void> {
    const { engine } = this;
    // An attempt of its own, so that the request may still be run again.
    return engine.run((attempt) =>
      engine.transact(
        attempt,
        engine.scopeOf(attempt.snapshot, SYSTEM, undefined, requestId),
        async (transaction) => {
          const identity = await findOutsideIdentity(transaction.reader, token);
          if (!isNewest(identity, token)) return;
          const userId = identity?.userId ?? (await createUser(transaction, token));
          await storeOutsideIdentity(transaction.reader, token, userId, token.issuedAt);
          await followGroups(transaction, userId, token, this.issuer.settings);
        },
      ),
    );
  }
}

function isNewest(identity: OutsideIdentity | undefined, { issuedAt }: OutsideToken): boolean {
  return !identity || issuedAt > Math.max(identity.newestTokenAt, identity.revokedUntil);
}

async function isNews(
  directory: Directory,
  identity: OutsideIdentity | undefined,
  token: OutsideToken,
): Promise<boolean> {
  return (
    isNewest(identity, token) && !(identity?.userId && (await directory.account(identity.userId))?.blocked)
  );
}

/** Always a new user. A name or address that another one has proves nothing, and is not taken. */
async function createUser(transaction: Transaction, token: OutsideToken): Promise<string> {
  const { reader, model } = transaction;
  async function isFree(login: string): Promise<boolean> {
    const holders = await reader.all(sql`
      SELECT id FROM sg_principal
      WHERE (name = ${login} OR e_mail = ${login.trim().toLowerCase()}) AND ${belongsTo(model.user)}`);
    return holders.length === 0;
  }
  const wanted = token.name;
  const input = {
    name:
      wanted !== undefined && wanted !== ADMIN_NAME && (await isFree(wanted))
        ? wanted
        : `${wanted ?? 'user'}-${randomBytes(5).toString('hex')}`,
    eMail: token.eMail && (await isFree(token.eMail)) ? token.eMail : undefined,
  };
  const { objects } = await saveObjects(transaction, { type: model.user, entries: [{ input }] });
  return objects[0]?.id as string;
}

/** Joins and leaves the mapped groups. Memberships of all others stay as they are. */
async function followGroups(
  transaction: Transaction,
  userId: string,
  token: OutsideToken,
  settings: IssuerSettings,
): Promise<void> {
  const { reader, model, request } = transaction;
  const mapped = settings.groups.map(([, group]) => group);
  if (mapped.length === 0) return;
  const among = (column: string) => reader.dialect.inList(name('g', column), mapped);
  const groups = await reader.all<{ id: string; name: string; member: string | null }>(sql`
    SELECT g.id, g.name, m.target_id AS member FROM sg_principal g
    LEFT JOIN sg_membership m ON m.source_id = g.id AND m.target_id = ${userId}
    WHERE (${among('id')} OR ${among('name')}) AND ${belongsTo(model.types.get('Group') as TypeModel, 'g')}`);
  const missing = mapped.filter((one) => !groups.some((group) => [group.id, group.name].includes(one)));
  if (missing.length > 0) request.log.warn({ groups: missing }, 'Mapped groups do not exist');

  const claimed = groups.filter((group) => token.groups.some((one) => [group.id, group.name].includes(one)));
  const add = claimed.filter(({ member }) => !member).map(({ id }) => id);
  const remove = groups.filter((group) => group.member && !claimed.includes(group)).map(({ id }) => id);
  if (add.length + remove.length > 0)
    await saveObjects(transaction, {
      type: model.user,
      entries: [{ id: userId, input: { groups: { add, remove } } }],
    });
}
