import { EventEmitter, once } from 'node:events';
import { text as readText } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';

/** An SMTP server on loopback that keeps what it gets. */
export class Mailbox {
  url;
  mails = [];
  private readonly arrivals = new EventEmitter();
  private readonly smtp = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onData: async (stream, { envelope }, done) => {
      const text = (await readText(stream)).replaceAll('=\r\n', '').replaceAll('=3D', '=');
      const link = /^https?:\S+/m.exec(text)?.[0];
      this.mails.push({ to: envelope.rcptTo[0].address, text, link, token: link?.slice(-43) });
      done();
      this.arrivals.emit('mail');
    },
  });

  async start() {
    await once(this.smtp.listen(0, '127.0.0.1'), 'listening');
    this.url = `smtp://127.0.0.1:${this.smtp.server.address().port}`;
    return this;
  }

  stop() {
    return new Promise((resolve) => this.smtp.close(resolve));
  }

  async next() {
    if (this.mails.length === 0) await once(this.arrivals, 'mail');
    return this.mails.shift();
  }
}
