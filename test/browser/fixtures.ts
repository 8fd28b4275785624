import { test as base, expect } from '@playwright/test';
import Fastify from 'fastify';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from '../support/client';

export { expect };
export const PASSWORD = 'admin secret';

// The built server, as only that has the built pages beside it.
const built = createRequire(__filename)('../../dist/src');

export const test = base.extend({
  /** With a prefix, the server is mounted in another application. */
  prefix: ['', { option: true }],

  /** An empty server for each test. */
  async server({ prefix }, use) {
    const folder = mkdtempSync(join(tmpdir(), 'schemagate-browser-'));
    const logs = [];
    const instance = await built.createServer({
      database: join(folder, 'test.db'),
      adminPassword: PASSWORD,
      logDestination: { write: (line) => logs.push(JSON.parse(line)) },
    });
    const host = prefix ? await Fastify().register(instance.plugin, { prefix }) : undefined;
    await use({ url: (await (host ?? instance).listen({ host: '127.0.0.1', port: 0 })) + prefix });
    await host?.close();
    await instance.close();
    rmSync(folder, { recursive: true });
    expect(logs.filter(({ level }) => level >= 50)).toEqual([]);
  },

  baseURL: ({ server }, use) => use(`${server.url}/admin/`),
  admin: ({ server }, use) => use(new Client(server, { 'x-user': 'admin', 'x-password': PASSWORD })),

  /**
   * Fails a test if the browser's console shows an error or a warning, or a request goes to another origin. Chromium
   * itself logs each answer of 400 and above, so a test lists the refusals that it asks for, as in `401 /Project`.
   */
  refusals: [
    async ({ page, server }, use) => {
      const [expected, seen] = [[], []];
      page.on('pageerror', (error) => seen.push(String(error)));
      page.on('dialog', (dialog) => (seen.push(`dialog: ${dialog.type()}`), dialog.accept()));
      page.on(
        'request',
        (request) =>
          !request
            .url()
            .replace(/^blob:/, '')
            .startsWith(`${server.url}/`) && seen.push(request.url()),
      );
      page.on('console', (message) => {
        if (!['error', 'warning'].includes(message.type())) return;
        const status = /^Failed to load resource: .* status of (\d+)/.exec(message.text())?.[1];
        const path = status && new URL(message.location().url).pathname.replace('/structr/rest', '');
        seen.push(status ? `${status} ${path}` : message.text());
      });
      await use(expected);
      await page.close();
      expect(seen).toEqual(expected);
    },
    { auto: true },
  ],
});

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const link = (scope, name) => scope.getByRole('link', { name, exact: true });
export const field = (scope, name) => scope.getByLabel(name, { exact: true }).filter({ visible: true });
export const dialog = (page, name) => page.getByRole('dialog', { name, exact: typeof name === 'string' });
export const row = (scope, text) => scope.getByRole('row').filter({ hasText: text });
export const go = (page, name) => link(page.getByRole('navigation', { name: 'Screens' }), name).click();

export async function signIn(scope, name = 'admin', password = PASSWORD) {
  await field(scope, 'Name or e-mail address').fill(name);
  await field(scope, 'Password').fill(password);
  await field(scope, 'Password').press('Enter');
}

/** Follows a deep link, through the sign-in page. */
export async function open(page, path) {
  await page.goto(`./${path}`);
  await signIn(page);
  await expect(page.locator('.workspace')).toBeVisible();
}

export async function pick(scope, label, text) {
  await field(scope, label).fill(text);
  await scope.getByRole('option').filter({ hasText: text }).and(scope.locator('li')).first().click();
}

/** Presses a dialog's button, and waits until the dialog has done its work and gone. */
export async function finish(scope, name) {
  await button(scope, name).click();
  await expect(scope).toBeHidden();
}

export function relate(admin, sourceNode, targetJsonName, targetNode, sourceJsonName, rest = {}) {
  const relationshipType = targetJsonName.toUpperCase();
  return admin.create('SchemaRelationshipNode', {
    sourceNode,
    targetNode,
    relationshipType,
    sourceMultiplicity: '1',
    sourceJsonName,
    targetJsonName,
    ...rest,
  });
}
