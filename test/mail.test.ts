import { EventEmitter, once } from 'node:events';
import { text as readText } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { outcome } from './support/client';
import { ANONYMOUS, TestServer } from './support/server';

const inbox = [];
const arrivals = new EventEmitter();
const smtp = new SMTPServer({
  authOptional: true,
  disabledCommands: ['STARTTLS'],
  disableReverseLookup: true,
  onRcptTo: ({ address }, _session, done) =>
    done(address.startsWith('nobody@') ? new Error('No such user') : null),
  async onData(stream, { envelope }, done) {
    const raw = await readText(stream);
    inbox.push({ to: envelope.rcptTo.map(({ address }) => address), raw, head: raw.split('\r\n\r\n')[0] });
    done();
    arrivals.emit('mail');
  },
});
const server = new TestServer();
const { admin, anonymous } = server;
let methods = 0;

beforeAll(async () => {
  await once(smtp.listen(0, '127.0.0.1'), 'listening');
  server.options.smtpUrl = `smtp://127.0.0.1:${smtp.server.address().port}`;
  await server.start();
});
afterAll(async () => {
  await server.stop();
  await new Promise((resolve) => smtp.close(resolve));
});

async function run(source, parameters = {}, caller = admin) {
  const name = `run${methods++}`;
  await admin.create('SchemaMethod', { name, source });
  if (caller === anonymous) await server.grant(`Run${methods - 1}`, ANONYMOUS.POST);
  return caller.post(`/${name}`, parameters);
}

const resultOf = async (...args) => (await run(...args)).result;

async function nextMail() {
  if (inbox.length === 0) await once(arrivals, 'mail');
  return inbox.shift();
}

/** A server that stops first sends what is waiting. */
async function allMail() {
  await server.restart();
  return inbox.splice(0);
}

describe('localize', () => {
  beforeAll(() =>
    admin.create('Localization', [
      { name: 'cart', locale: 'de', localizedName: 'Wagen' },
      { name: 'cart', locale: 'de', domain: 'shop', localizedName: 'Warenkorb' },
      { name: 'cart', locale: 'de_AT', localizedName: 'Wagerl' },
    ]),
  );

  test('falls back from region to language, from domain to none, and then to the key', async () => {
    const cases = [
      ['cart', null, 'de-at'],
      ['cart', null, 'de_CH'],
      ['cart', 'shop', 'de'],
      ['cart', 'farm', 'de'],
      ['cart', null, 'fr'],
      ['a\0', null, 'de'],
    ];
    expect(await resultOf('{ return $.args.cases.map((one) => $.localize(...one)); }', { cases })).toEqual([
      'Wagerl',
      'Wagen',
      'Warenkorb',
      'Wagen',
      'cart',
      'a\0',
    ]);
  });

  test("takes the request's locale and lists of keys, for any caller", async () => {
    expect(await resultOf("localize('cart')", {}, anonymous)).toBe('cart');
    expect(
      await resultOf("localize(split('cart,bag'))", {}, admin.with({ 'accept-language': 'de-AT,en' })),
    ).toEqual([
      { name: 'cart', localizedName: 'Wagerl' },
      { name: 'bag', localizedName: 'bag' },
    ]);
    expect(await resultOf("localize('cart', null, 'de')", {}, anonymous)).toBe('Wagen');
  });
});

describe('template', () => {
  beforeAll(() =>
    admin.create('MailTemplate', [
      { name: 'hello', locale: 'en', text: 'Hello ${who}' },
      { name: 'hello', text: 'Hi ${who}' },
      { name: 'page', locale: 'en', text: '<p title="${who}">${who}</p>' },
      {
        name: 'scripts',
        text: "${concat('}', this.name)} ${{ if (true) { return `${1 + 1}`; } }}${this.none}!",
      },
      { name: 'broken', text: 'a ${concat(} b' },
      { name: 'loop', text: "${template('loop')}" },
    ]),
  );

  test('fills in both languages, by locale', async () => {
    expect(await resultOf("template('scripts', 'en', me)")).toBe('}admin 2!');
    expect(await resultOf("template('hello', 'en_GB', args)", { who: 'Ann' })).toBe('Hello Ann');
    expect(await resultOf("template('hello', 'fr', args)", { who: 'Ann' })).toBe('Hi Ann');
  });

  test('values stay text', async () => {
    const who = '"><b>${me.name}';
    const escaped = '&#34;&#62;&#60;b&#62;${me.name}';
    expect(await resultOf("template('hello', 'en', args)", { who })).toBe(`Hello ${who}`);
    expect(await resultOf("template('hello', 'en', args, 'html')", { who })).toBe(`Hello ${escaped}`);
    expect(await resultOf("template('page', 'en', args)", { who })).toBe(
      `<p title="${escaped}">${escaped}</p>`,
    );
    await run(
      "send_html_mail('a@example.org', '', 'b@example.org', '', 's', template('hello', 'en', args))",
      { who },
    );
    expect((await nextMail()).raw).toContain(`Hello ${escaped}`);
  });

  test('a missing, broken or endless template fails the call', async () => {
    for (const name of ['missing', 'broken', 'loop'])
      expect((await run(`template('${name}')`)).status).toBe(422);
  });

  test("only admins write a template's text, and it reads with the caller's rights", async () => {
    await server.grant('MailTemplate', ANONYMOUS.POST);
    expect(outcome(await anonymous.post('/MailTemplate', { name: 'a', text: '${1}' }))).toEqual([
      403,
      'admin_required',
    ]);
    expect(await resultOf("template('scripts', 'en', first(find_privileged('User')))", {}, anonymous)).toBe(
      '} 2!',
    );
  });
});

describe('sending', () => {
  const SEND = "send_plaintext_mail('shop@example.org', 'Shop', to, name, subject, text)";
  const MAIL = { to: 'ann@example.org', name: 'Ann', subject: 'Order', text: 'Thanks' };

  test('a hook mails an anonymous creator', async () => {
    await admin.create('MailTemplate', { name: 'welcome', text: 'Welcome, ${this.name}' });
    const afterCreate =
      "send_plaintext_mail('shop@example.org', 'Shop', this.address, this.name, 'Hi', template('welcome', null, this))";
    await server.defineType('Signup', { address: 'String' }, { methods: { afterCreate } });
    await server.grant('Signup', ANONYMOUS.POST);
    await anonymous.create('Signup', { name: 'Ann', address: 'ann@example.org' });
    const { to, head, raw } = await nextMail();
    expect(to).toEqual(['ann@example.org']);
    expect(head.split('\r\n')).toEqual(
      expect.arrayContaining(['From: Shop <shop@example.org>', 'To: Ann <ann@example.org>', 'Subject: Hi']),
    );
    expect(raw).toContain('Welcome, Ann');
  });

  test('each committed transaction sends once, and an undone one never', async () => {
    await server.defineType(
      'Counter',
      { count: 'Integer' },
      { methods: { bump: `(set(this, 'count', add(this.count, 1)), ${SEND})` } },
    );
    const id = await admin.create('Counter', { count: 0 });
    expect((await run(`(${SEND}, error('name', 'refused'))`, MAIL)).status).toBe(422);
    const subjects = ['a', 'b', 'c', 'd'];
    await Promise.all(
      subjects.map((subject) => admin.must('POST', `/Counter/${id}/bump`, { ...MAIL, subject })),
    );
    expect((await allMail()).map(({ head }) => /^Subject: (.*)/m.exec(head)[1]).sort()).toEqual(subjects);
  });

  test('no value adds a header or a recipient, or names a file to read', async () => {
    for (const to of [
      'a@example.org, b@example.org',
      'a@example.org\r\nBcc: b@example.org',
      'A <a@example.org>',
      '',
    ])
      expect((await run(SEND, { ...MAIL, to })).status).toBe(422);
    const injected = 'x\r\nBcc: eve@example.org';
    await run(SEND, { ...MAIL, name: injected, subject: injected, text: { path: __filename } });
    const [{ to, head, raw }, another] = await allMail();
    expect([to, another]).toEqual([['ann@example.org'], undefined]);
    expect(head).not.toMatch(/^Bcc/im);
    expect(raw).toContain('{"path":');
  });

  test('attachments are files that the caller can read', async () => {
    const id = await admin.create('File', { name: 'bill.pdf' });
    await admin.with({ 'content-type': 'application/pdf' }).must('PUT', `/File/${id}/_content`, 'the bill');
    const send = (files) =>
      `send_html_mail('a@example.org', '', 'b@example.org', '', 's', '<b>rich</b>', 'plain', ${files})`;
    expect((await run(send("find_privileged('File')"), {}, anonymous)).status).toBe(404);
    expect((await run(send('args'), { path: __filename })).status).toBe(422);
    await run(send("find('File')"));
    const { raw } = await nextMail();
    for (const part of ['<b>rich</b>', 'plain', 'application/pdf', 'filename=bill.pdf', btoa('the bill')])
      expect(raw).toContain(part);
  });

  test('a refusal by the SMTP server is logged', async () => {
    const logs = await server.logsOf(async () => {
      expect((await run(SEND, { ...MAIL, to: 'nobody@example.org' })).status).toBe(200);
      expect(await allMail()).toEqual([]);
    }, 'Mail was not sent');
    expect(logs).toMatchObject([
      { to: 'nobody@example.org', error: expect.stringContaining('No such user') },
    ]);
  });

  test('without an SMTP server the call fails, and a wrong URL stops the start', async () => {
    const { database } = server.store;
    await admin.create('SchemaMethod', { name: 'notify', source: SEND });
    const bare = await new TestServer({ database }).start();
    const response = await bare.admin.post('/notify', MAIL).finally(() => bare.stop());
    expect(outcome(response)).toEqual([503, 'mail_not_configured']);
    await expect(new TestServer({ database, smtpUrl: 'mail.example.org' }).start()).rejects.toThrow(
      'SMTP URL',
    );
  });
});

test('a template whose tags are not closed is HTML too', async () => {
  await admin.create('MailTemplate', [
    { name: 'open', text: '<h1>${v}' },
    { name: 'linked', text: '<font size="1">${v}' },
  ]);
  expect(
    await resultOf("{ return ['open', 'linked'].map((name) => $.template(name, 'en', { v: '<' })); }"),
  ).toEqual(['<h1>&#60;', '<font size="1">&#60;']);
});

test('the locale is the language with the most weight', async () => {
  expect(await resultOf('locale', {}, admin.with({ 'accept-language': 'en;q=0.1, de-AT;q=0.9' }))).toBe(
    'de_AT',
  );
});

test('get_content refuses bytes that are not of the encoding', async () => {
  const read = (encoding) =>
    run(
      `{ const file = $.create('File', { name: '${encoding}' }); $.setContent(file, 'für', 'ISO-8859-1'); return $.getContent(file, '${encoding}'); }`,
    );
  expect([(await read('UTF-8')).status, (await read('ISO-8859-1')).result]).toEqual([422, 'für']);
});
