import { createTransport, type Transporter } from 'nodemailer';
import type { Logger } from 'pino';
import { RequestError } from '../../operation/errors';
import { SetupError } from '../../store/database';

const MAX_WAITING_MAILS = 1000;
const MAX_WAITING_BYTES = 256 * 1024 * 1024;
const PATIENCE_MS = 30_000;

export interface Mailbox {
  readonly address: string;
  readonly name: string;
}

/** Text and bytes only. Nodemailer would take an object in their place for a file or URL to read. */
export interface Mail {
  readonly from: Mailbox;
  readonly to: Mailbox;
  readonly subject: string;
  readonly text: string | undefined;
  readonly html: string | undefined;
  readonly attachments: readonly { filename: string; contentType: string | undefined; content: Buffer }[];
}

/** Hands mail to the SMTP server in the background, so a slow server holds up no request. */
export class Mailer {
  private readonly transport: Transporter | undefined;
  private readonly waiting = new Map<Promise<void>, Mail>();

  constructor(smtpUrl: string | undefined) {
    if (!smtpUrl) return;
    // The URL may hold a password, so the error leaves it out.
    if (!/^smtps?:\/\//.test(smtpUrl) || !URL.canParse(smtpUrl) || !new URL(smtpUrl).hostname)
      throw new SetupError('The SMTP URL must look like smtp://host:587 or smtps://user:password@host:465');
    this.transport = createTransport({
      url: smtpUrl,
      pool: true,
      disableFileAccess: true,
      disableUrlAccess: true,
      connectionTimeout: PATIENCE_MS,
      socketTimeout: PATIENCE_MS,
    });
  }

  /** Throws if these mails could not be taken on. It is asked while their transaction can still be undone. */
  assertTakes(mails: readonly Mail[]): void {
    if (!this.transport)
      throw new RequestError(503, 'Mail cannot be sent, as the server was started without --smtp-url', [
        { token: 'mail_not_configured' },
      ]);
    const all = [...this.waiting.values(), ...mails];
    if (
      all.length > MAX_WAITING_MAILS ||
      all.reduce((sum, mail) => sum + sizeOf(mail), 0) > MAX_WAITING_BYTES
    )
      throw new RequestError(
        503,
        `At most ${MAX_WAITING_MAILS} mails or ${MAX_WAITING_BYTES} bytes may wait to be sent`,
        [{ token: 'mail_queue_full' }],
      );
  }

  /** The write is committed, so a failure is logged and goes no further. */
  deliver(mails: readonly Mail[], log: Logger): void {
    for (const mail of mails) {
      const sending: Promise<void> = this.send(mail, log).finally(() => this.waiting.delete(sending));
      this.waiting.set(sending, mail);
    }
  }

  /** Waits for the mail that is on its way. */
  async close(): Promise<void> {
    await Promise.all(this.waiting.keys());
    this.transport?.close();
  }

  private async send(mail: Mail, log: Logger): Promise<void> {
    try {
      await this.transport?.sendMail({ ...mail, attachments: [...mail.attachments] });
    } catch (error) {
      log.warn({ to: mail.to.address, error: (error as Error).message }, 'Mail was not sent');
    }
  }
}

function sizeOf({ subject, text = '', html = '', attachments }: Mail): number {
  return attachments.reduce(
    (sum, { content }) => sum + content.length,
    subject.length + text.length + html.length,
  );
}
