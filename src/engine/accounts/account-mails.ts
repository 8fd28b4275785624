import type { Purpose } from '../../identity/mail-tokens';
import { SetupError } from '../../store/database';
import { name, sql } from '../../store/sql';
import { fallbacksOf, normalLocale } from '../mail/locales';
import { isMailAddress } from '../mail/mail-address';
import type { Mail } from '../mail/mailer';
import type { ReadScope } from '../read/scope';

export interface AccountMailOptions {
  /** Switches self-registration on. The mail links to this page of your application, with `token` in the query. */
  readonly registrationUrl?: string;
  /** The same for resetting a password. */
  readonly passwordResetUrl?: string;
  /** The sender's address for these mails. */
  readonly mailFrom?: string;
}

const PLACEHOLDER = '{token}';
const CLOSING = '\n\nIf you did not ask for this, you can ignore this mail.\n';

/** By the name of the MailTemplate that replaces each. The first line is the subject. */
const TEXTS = {
  REGISTRATION_MAIL:
    'Confirm your registration at ${site}\nOpen this link to choose a password and finish your registration:\n\n${link}',
  ALREADY_REGISTERED_MAIL:
    'You already have an account at ${site}\nSomeone asked to register this address. It already has an account, which you can sign in to.',
  PASSWORD_RESET_MAIL: 'Reset your password at ${site}\nOpen this link to choose a new password:\n\n${link}',
};

/** The mails of registration and password reset. They hold nothing that a request sent, apart from the address. */
export class AccountMails {
  private readonly pages: Record<Purpose, string>;
  private readonly from: string;

  constructor({
    registrationUrl = '',
    passwordResetUrl = '',
    mailFrom = '',
    smtpUrl,
  }: AccountMailOptions & { smtpUrl?: string }) {
    this.pages = { registration: registrationUrl, resetPassword: passwordResetUrl };
    this.from = mailFrom;
    for (const [flag, page] of Object.entries({
      '--registration-url': registrationUrl,
      '--password-reset-url': passwordResetUrl,
    })) {
      if (page === '') continue;
      if (!/^https?:\/\/\S+$/.test(page) || !URL.canParse(page))
        throw new SetupError(`${flag} must be an http or https URL`);
      if (!smtpUrl || !isMailAddress(mailFrom))
        throw new SetupError(`${flag} needs --smtp-url, and one bare address as --mail-from`);
    }
  }

  offers(purpose: Purpose): boolean {
    return this.pages[purpose] !== '';
  }

  /** Without a secret, the link is empty. */
  async compose(scope: ReadScope, template: keyof typeof TEXTS, to: string, secret?: string): Promise<Mail> {
    const page = this.pages[template === 'PASSWORD_RESET_MAIL' ? 'resetPassword' : 'registration'];
    const [subject = '', ...lines] = ((await storedText(scope, template)) ?? TEXTS[template] + CLOSING)
      .replaceAll('${site}', () => new URL(page).hostname)
      .replaceAll('${link}', () => (secret === undefined ? '' : linkTo(page, secret)))
      .split(/\r?\n/);
    return {
      from: { address: this.from, name: '' },
      to: { address: to, name: '' },
      subject,
      text: lines.join('\n').trimStart(),
      html: undefined,
      attachments: [],
    };
  }
}

// From the operator's URL alone: a request can claim any Host.
function linkTo(page: string, secret: string): string {
  if (page.includes(PLACEHOLDER)) return page.replaceAll(PLACEHOLDER, secret);
  const url = new URL(page);
  url.searchParams.set('token', secret);
  return url.href;
}

/** For the request's locale, its language, or none. */
async function storedText(
  { reader, model, request }: ReadScope,
  template: string,
): Promise<string | undefined> {
  const rows = await reader.all<{ locale: string | null; body: string }>(sql`
    SELECT locale, body FROM ${name(model.mailTemplate.table)} WHERE name = ${template} AND body <> '' ORDER BY created_date, id`);
  return [...fallbacksOf(request.info().locale), ''].flatMap((wanted) =>
    rows.filter(({ locale }) => normalLocale(locale) === wanted),
  )[0]?.body;
}
