import type { Purpose } from '../identity/mail-tokens';
import { SetupError } from '../store/database';
import { isMailAddress } from './mail-address';
import type { Mail } from './mailer';

export interface AccountMailOptions {
  /** Switches self-registration on. The mail links to this page of your application, with `token` in the query. */
  readonly registrationUrl?: string;
  /** The same for resetting a password. */
  readonly passwordResetUrl?: string;
  /** The sender's address for these mails. */
  readonly mailFrom?: string;
}

const PLACEHOLDER = '{token}';

/** The mails of registration and password reset. They hold nothing that a request sent, apart from the address. */
export class AccountMails {
  private readonly pages: Record<Purpose, string | undefined>;
  private readonly from: string;

  constructor({
    registrationUrl,
    passwordResetUrl,
    mailFrom = '',
    smtpUrl,
  }: AccountMailOptions & { smtpUrl?: string }) {
    this.pages = { registration: registrationUrl || undefined, resetPassword: passwordResetUrl || undefined };
    this.from = mailFrom;
    for (const [flag, page] of [
      ['--registration-url', registrationUrl],
      ['--password-reset-url', passwordResetUrl],
    ]) {
      if (!page) continue;
      if (!/^https?:\/\/\S+$/.test(page) || !URL.canParse(page))
        throw new SetupError(`${flag} must be an http or https URL`);
      if (!smtpUrl || !isMailAddress(mailFrom))
        throw new SetupError(`${flag} needs --smtp-url, and one bare address as --mail-from`);
    }
  }

  offers(purpose: Purpose): boolean {
    return this.pages[purpose] !== undefined;
  }

  confirmation(to: string, secret: string): Mail {
    const link = this.link('registration', secret);
    return this.mail(
      to,
      'registration',
      'Confirm your registration',
      `Open this link to choose a password and finish your registration:\n\n${link}`,
    );
  }

  alreadyRegistered(to: string): Mail {
    return this.mail(
      to,
      'registration',
      'You already have an account',
      'Someone asked to register this address. It already has an account, which you can sign in to.',
    );
  }

  reset(to: string, secret: string): Mail {
    const link = this.link('resetPassword', secret);
    return this.mail(
      to,
      'resetPassword',
      'Reset your password',
      `Open this link to choose a new password:\n\n${link}`,
    );
  }

  // From the operator's URL alone: a request can claim any Host.
  private link(purpose: Purpose, secret: string): string {
    const page = this.pages[purpose] ?? '';
    if (page.includes(PLACEHOLDER)) return page.replaceAll(PLACEHOLDER, secret);
    const url = new URL(page);
    url.searchParams.set('token', secret);
    return url.href;
  }

  private mail(to: string, purpose: Purpose, subject: string, text: string): Mail {
    return {
      from: { address: this.from, name: '' },
      to: { address: to, name: '' },
      subject: `${subject} at ${new URL(this.pages[purpose] ?? '').hostname}`,
      text: `${text}\n\nIf you did not ask for this, you can ignore this mail.\n`,
      html: undefined,
      attachments: [],
    };
  }
}
