import type { Gate } from '../../access/gate';
import {
  findMailToken,
  type MailToken,
  type Purpose,
  spendMailTokens,
  storeMailToken,
} from '../../identity/mail-tokens';
import { clientOf, RateLimit } from '../../identity/rate-limit';
import type { Lifetimes } from '../../identity/sessions';
import { isStorableText } from '../../model/kinds/string';
import { InvalidValue } from '../../model/problem';
import { SYSTEM } from '../../operation/caller';
import { invalidValue, RequestError, unauthenticated } from '../../operation/errors';
import type { Input } from '../../operation/operation';
import { sql } from '../../store/sql';
import { belongsTo } from '../../store/tables';
import type { Engine } from '../engine';
import { isMailAddress } from '../mail/mail-address';
import type { Mail } from '../mail/mailer';
import type { ReadScope } from '../read/scope';
import type { Attempt } from '../session';
import { saveObjects } from '../write/save-objects';
import type { Transaction } from '../write/transaction';
import type { AccountMails } from './account-mails';

const MIN_PASSWORD_LENGTH = 8;
const MAX_NAME_LENGTH = 255;
const TITLES = { registration: 'Registration', resetPassword: 'Password reset' };

export interface Applicant {
  readonly attempt: Attempt;
  readonly scope: ReadScope;
  readonly gate: Gate;
  /** The client's network address. */
  readonly address: string;
}

interface Holder {
  readonly id: string;
  readonly mayReset: boolean;
}

/**
 * Registration and password reset by mail. A request for a mail runs the same statements and gets the same answer
 * whether or not the address has an account.
 */
export class SelfService {
  private readonly requests: RateLimit;

  constructor(
    private readonly engine: Engine,
    private readonly mails: AccountMails,
    private readonly lifetimes: Lifetimes,
  ) {
    this.requests = new RateLimit(engine.limits, 'maxAccountMailsPerHour');
  }

  admit(gate: Gate, purpose: Purpose): void {
    gate.assertPasses({ kind: 'service', signature: `_${purpose}` }, 'POST');
    if (!this.mails.offers(purpose))
      throw new RequestError(503, `${TITLES[purpose]} is switched off on this server`, [
        { token: 'switched_off' },
      ]);
  }

  /** Makes no user yet. Whoever reads the mail chooses the password, so nobody can prepare another's account. */
  async register(applicant: Applicant, given: string, name: string | undefined): Promise<void> {
    const eMail = this.admitAddress(applicant, 'registration', given);
    if (name !== undefined) assertName(name);
    await this.transact(applicant, async (transaction) => {
      const holder = await holderOf(transaction, eMail);
      const token = { purpose: 'registration', eMail, userId: null, name: name ?? null } as const;
      const secret = await storeMailToken(transaction.reader, token, this.lifetimes.registrationSeconds);
      const mail = await (holder
        ? this.mails.compose(transaction, 'ALREADY_REGISTERED_MAIL', eMail)
        : this.mails.compose(transaction, 'REGISTRATION_MAIL', eMail, secret));
      if (secret) post(transaction, mail);
    });
  }

  /** Returns the id of the new user. */
  async confirmRegistration(
    applicant: Applicant,
    secret: string,
    password: string,
    name: string | undefined,
  ): Promise<string> {
    if (name !== undefined) assertName(name);
    return this.redeem(applicant, 'registration', secret, password, (token, holder) =>
      holder ? undefined : { input: { eMail: token.eMail, name: name ?? token.name, password } },
    );
  }

  async requestReset(applicant: Applicant, given: string): Promise<void> {
    const eMail = this.admitAddress(applicant, 'resetPassword', given);
    await this.transact(applicant, async (transaction) => {
      const holder = await holderOf(transaction, eMail);
      const userId = holder?.mayReset ? holder.id : null;
      const token = { purpose: 'resetPassword', eMail, userId, name: null } as const;
      const secret = await storeMailToken(transaction.reader, token, this.lifetimes.passwordResetSeconds);
      const mail = await this.mails.compose(transaction, 'PASSWORD_RESET_MAIL', eMail, secret);
      // A full mail queue must not show for known addresses only.
      transaction.request.mailer.assertTakes([mail]);
      if (secret && userId) post(transaction, mail);
    });
  }

  /** Returns the id of the user. Like any new password, it ends their sessions and keys. */
  reset(applicant: Applicant, secret: string, password: string): Promise<string> {
    return this.redeem(applicant, 'resetPassword', secret, password, (token, holder) =>
      holder?.mayReset && holder.id === token.userId ? { id: holder.id, input: { password } } : undefined,
    );
  }

  private admitAddress({ gate, address }: Applicant, purpose: Purpose, given: string): string {
    this.admit(gate, purpose);
    const eMail = given.trim().toLowerCase();
    if (!isMailAddress(eMail))
      throw invalidValue('User', 'eMail', new InvalidValue('must_be_address', 'must be one e-mail address'));
    this.requests.take(clientOf(address));
    return eMail;
  }

  private async redeem(
    applicant: Applicant,
    purpose: Purpose,
    secret: string,
    password: string,
    entryFor: (token: MailToken, holder: Holder | undefined) => { id?: string; input: Input } | undefined,
  ): Promise<string> {
    this.admit(applicant.gate, purpose);
    if (password.length < MIN_PASSWORD_LENGTH)
      throw invalidValue(
        'User',
        'password',
        new InvalidValue('too_short', `must have at least ${MIN_PASSWORD_LENGTH} characters`),
      );
    // A guess does not get to hold up other writers.
    if (!(await findMailToken(this.engine.database, purpose, secret))) throw deadToken();
    return this.transact(applicant, async (transaction) => {
      const token = await findMailToken(transaction.reader, purpose, secret);
      const entry = token && entryFor(token, await holderOf(transaction, token.eMail));
      if (!entry) throw deadToken();
      await spendMailTokens(transaction.reader, token);
      const { objects } = await saveObjects(transaction, { type: transaction.model.user, entries: [entry] });
      return objects[0]?.id as string;
    });
  }

  private transact<T>(
    { attempt, scope }: Applicant,
    work: (transaction: Transaction) => Promise<T>,
  ): Promise<T> {
    return this.engine.transact(attempt, { ...scope, caller: SYSTEM }, work);
  }
}

/** A mailbox is too weak a key to an admin's account, and gives no password to a user who signs in elsewhere. */
async function holderOf({ reader, model }: Transaction, eMail: string): Promise<Holder | undefined> {
  const [row] = await reader.all(
    sql`SELECT id, password, is_admin, blocked FROM sg_principal WHERE e_mail = ${eMail} AND ${belongsTo(model.user)}`,
  );
  return row && { id: row.id as string, mayReset: row.password !== null && !row.is_admin && !row.blocked };
}

function post({ request, journal }: Transaction, mail: Mail): void {
  request.mailer.assertTakes([mail]);
  journal.outbox.push(mail);
}

function assertName(name: string): void {
  if (name.trim() !== '' && name.length <= MAX_NAME_LENGTH && isStorableText(name)) return;
  throw invalidValue(
    'User',
    'name',
    new InvalidValue('invalid_name', `must be text of 1 to ${MAX_NAME_LENGTH} characters`),
  );
}

function deadToken(): RequestError {
  return unauthenticated('The link is unknown, has expired or was already used', 'invalid_token');
}
