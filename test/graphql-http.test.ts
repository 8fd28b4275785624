import { auditServer } from 'graphql-http';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ANONYMOUS, serverForAll } from './support/server';

const server = serverForAll();

// The table in the manual has a row for each audit that does not pass, which starts with the audit's id.
const manual = readFileSync(join(__dirname, '../docs/clients.md'), 'utf8');
const excused = [...manual.matchAll(/^\| `([0-9A-F]{4})` \|/gm)].map(([, id]) => id);

// Three audits send an introspection query.
beforeAll(() => server.grant('_schema', ANONYMOUS.GET));

test.each(['admin', 'anonymous'])('%s passes every audit but the SHOULDs in the manual', async (caller) => {
  const results = await auditServer({
    url: `${server.url}/graphql`,
    fetchFn: (url, init) => fetch(url, { ...init, headers: { ...init?.headers, ...server[caller].headers } }),
  });
  const failed = results.filter(({ status }) => status !== 'ok');
  expect(results.filter(({ name }) => name.startsWith('MUST')).length).toBeGreaterThan(10);
  expect(failed.filter(({ name }) => !name.startsWith('SHOULD')).map(({ name }) => name)).toEqual([]);
  expect(failed.map(({ id }) => id).sort()).toEqual(excused.toSorted());
});
