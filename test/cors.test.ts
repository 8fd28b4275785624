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
