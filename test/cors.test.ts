import { createServer } from '../src';
import { outcome } from './support/client';
import { ADMIN_PASSWORD, serverForAll } from './support/server';

const APP = 'https://app.example';
const corsOf = ({ headers }) =>
  Object.fromEntries(
    [...headers]
      .filter(([name]) => name.startsWith('access-control-'))
      .map(([name, value]) => [name.slice(15), value]),
  );
const namesIn = (list) => list.toLowerCase().split(', ');
const preflight = ({ anonymous }, origin) =>
  anonymous.with({ origin, 'access-control-request-method': 'PUT' }).rest('OPTIONS', '/User');

async function browserOf({ anonymous }) {
  const { headers } = await anonymous.post('/login', { name: 'admin', password: ADMIN_PASSWORD });
  return anonymous.with({ cookie: headers.get('set-cookie').split(';')[0], 'sec-fetch-site': 'same-site' });
}

describe('with named origins', () => {
  const server = serverForAll({ corsOrigins: `${APP}, http://localhost:5173` });

  test('they may send If-Match and read the ETag, on both APIs, and no others may', async () => {
    const response = await preflight(server, APP);
    expect([response.status, corsOf(response)]).toMatchObject([
      200,
      {
        'allow-origin': APP,
        'allow-methods': expect.stringContaining('PUT'),
        'allow-headers': expect.stringMatching(/Authorization.*If-Match/),
      },
    ]);
    const page = server.anonymous.with({ origin: APP });
    for (const answer of [await page.get('/User'), await page.graphql('{ __typename }')])
      expect(corsOf(answer)).toEqual({
        'allow-origin': APP,
        'expose-headers': expect.stringContaining('ETag'),
      });
    for (const origin of [`${APP}.evil.example`, 'http://app.example', 'null'])
      expect(corsOf(await preflight(server, origin))).toEqual({});
  });

  test('they may send each header that is read, but not those of a proxy', async () => {
    const allowed = namesIn(corsOf(await preflight(server, APP))['allow-headers']);
    const read = `accept accept-language authorization content-encoding content-range content-type if-match if-range
      last-event-id range refresh-token refresh_token structr-cascading-delete
      structr-return-details-for-created-objects x-password x-request-id x-requested-with x-user`;
    expect(allowed).toEqual(expect.arrayContaining(read.split(/\s+/)));
    expect(allowed.join()).not.toContain('x-forwarded');
  });

  test('they may read each header that tells a client something', async () => {
    const page = server.admin.with({ origin: APP });
    const file = await page.post('/File', { name: 'a.txt' });
    const content = `${server.url}/structr/rest/File/${file.result[0]}/_content`;
    await fetch(content, { method: 'PUT', headers: page.headers, body: 'some text' });
    const part = await fetch(content, { headers: { ...page.headers, range: 'bytes=0-3' } });
    const answers = [file, part, await page.get('/me'), await page.delete('/_schema')];
    expect(answers.map(({ status }) => status)).toEqual([201, 206, 200, 405]);
    const safelisted = /^(cache-control|content-length|content-type)$/;
    const forTheBrowser =
      /^(access-control-.*|connection|content-security-policy|date|keep-alive|vary|x-content-type-options)$/;
    for (const answer of answers) {
      const needed = [...answer.headers.keys()].filter(
        (name) => !safelisted.test(name) && !forTheBrowser.test(name),
      );
      expect(namesIn(corsOf(answer)['expose-headers'])).toEqual(
        expect.arrayContaining([...needed, 'retry-after']),
      );
    }
  });

  test('they may not use the cookie', async () => {
    const browser = (await browserOf(server)).with({ origin: APP });
    expect(outcome(await browser.put('/me', { locale: 'de' }))).toEqual([403, 'cross_site_request']);
  });
});

describe('with credentials', () => {
  const server = serverForAll({ corsOrigins: `*,${APP}`, corsCredentials: true });

  test('only a named origin may use the cookie', async () => {
    const browser = await browserOf(server);
    const [own, other] = await Promise.all(
      [APP, 'https://other.example'].map((origin) => browser.with({ origin }).put('/me', { locale: 'de' })),
    );
    expect([own.status, corsOf(own)]).toMatchObject([
      200,
      { 'allow-origin': APP, 'allow-credentials': 'true' },
    ]);
    expect([other.status, corsOf(other)]).toEqual([
      403,
      { 'allow-origin': '*', 'expose-headers': expect.any(String) },
    ]);
  });
});

test.each([
  { corsOrigins: `${APP}/` },
  { corsOrigins: 'app.example' },
  { corsOrigins: 'https://*.example' },
  { corsOrigins: 'null' },
  { corsOrigins: '*', corsCredentials: true },
])('%j is refused', (options) =>
  expect(createServer({ database: '', ...options })).rejects.toThrow(/^--cors-/),
);
