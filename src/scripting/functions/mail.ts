import { isMailAddress } from '../../engine/mail/mail-address';
import type { Mail, Mailbox } from '../../engine/mail/mailer';
import { quote } from '../../model/problem';
import type { Run } from '../run';
import { listOf, ScriptError, textOf } from '../values';
import { loadFile } from './files';
import { define } from './script-function';
import { asHtml } from './templates';

function mailboxOf(given: unknown, name: unknown): Mailbox {
  const address = textOf(given).trim();
  if (isMailAddress(address)) return { address, name: oneLine(name) };
  throw new ScriptError(`expected one e-mail address, not ${quote(address)}`);
}

function oneLine(value: unknown): string {
  return textOf(value)
    .replace(/\p{Cc}+/gu, ' ')
    .trim();
}

async function attachmentsOf(run: Run, files: readonly unknown[]): Promise<Mail['attachments']> {
  const attachments = [];
  for (const file of files.flatMap(listOf)) {
    const { name, contentType, bytes } = await loadFile(run, file);
    // A multipart type would turn the bytes into parts of the mail.
    const essence = /^(?!multipart\/|message\/)[\w.+-]+\/[\w.+-]+/i.exec(contentType ?? '')?.[0];
    attachments.push({ filename: name, contentType: essence ?? 'application/octet-stream', content: bytes });
  }
  return attachments;
}

/** The mail waits in the journal: a transaction may yet be undone, or run again. */
function post(
  run: Run,
  [from, fromName, to, toName, subject]: readonly unknown[],
  body: Pick<Mail, 'text' | 'html' | 'attachments'>,
): void {
  const { journal, request } = run.transaction;
  const mail = {
    from: mailboxOf(from, fromName),
    to: mailboxOf(to, toName),
    subject: oneLine(subject),
    ...body,
  };
  for (const part of [mail.subject, mail.from.name, mail.to.name, mail.text, mail.html])
    run.countMemory(part);
  request.mailer.assertTakes([...journal.outbox, mail]);
  journal.outbox.push(mail);
}

export const MAIL = [
  define(
    'send_plaintext_mail(from, fromName, to, toName, subject, text)',
    'Sends a mail once the transaction has committed.',
    (run, ...args) => post(run, args, { text: textOf(args[5]), html: undefined, attachments: [] }),
  ),
  define(
    'send_html_mail(from, fromName, to, toName, subject, html, text?, ...files)',
    'The same with HTML, a plain alternative, and readable files as attachments.',
    async (run, ...args) => {
      const [html, text, ...files] = args.slice(5);
      const attachments = await attachmentsOf(run, files);
      post(run, args, { html: asHtml(run, textOf(html)), text: textOf(text) || undefined, attachments });
    },
  ),
];
