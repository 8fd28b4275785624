import { button, dialog, expect, field, finish, go, link, open, pick, row, test } from './fixtures';

test('the grants table ticks, filters, warns, shares and migrates', async ({ page, admin }) => {
  await admin.create('SchemaNode', { name: 'Book', __info: 'name' });
  await admin.create('Group', { name: 'Team' });
  const [id] = await admin.create('ResourceAccess', [
    { signature: 'Book', flags: 0 },
    { signature: 'User', flags: 0 },
  ]);
  const grant = (signature) => page.getByRole('rowgroup', { name: signature, exact: true });
  await open(page, 'security/grants');
  for (const name of [
    'GET for authenticated users',
    'PATCH for authenticated users',
    'HEAD for non-authenticated users',
  ])
    await field(grant('Book'), name).check();
  await expect.poll(async () => (await admin.read(`/ResourceAccess/${id}`)).flags).toBe(1 + 4096 + 2048);
  await expect(grant('Book')).toContainText('Has flags for anonymous callers, who cannot read it');
  await field(page, 'Show only used grants').check();
  await expect(grant('User')).toBeHidden();

  await button(page, 'Migrate grants…').click();
  await expect(row(dialog(page, 'Migrate grants'), 'Book')).toContainText('Is split in two');
  expect(await admin.read('/ResourceAccess?signature=Book')).toHaveLength(1);
  await finish(dialog(page, 'Migrate grants'), 'Migrate 1 grant');
  await expect(grant('Book')).toHaveCount(2);
  await expect(page.getByText('cannot read it')).toBeHidden();

  await button(page, 'New grant').click();
  await page.keyboard.type('book/_i');
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('Enter');
  await expect(field(page, 'Signature')).toHaveValue('Book/_Info');
  await finish(dialog(page, 'Add a grant'), 'Add grant');
  await field(page, 'Filter by signature').fill('info');
  await expect(grant('Book')).toHaveCount(0);
  await page.getByRole('button', { name: 'Share Book/_Info' }).click();
  const access = dialog(page, 'Access to the grant Book/_Info');
  await field(access, 'Visible to authenticated users').uncheck();
  await pick(access, 'Add a user or group', 'Team');
  await expect(field(access, 'Read for Team')).toBeChecked();
  await finish(access, 'Done');
  await expect(grant('Book/_Info')).toContainText('Team');
  await expect(field(page, 'visibleToPublicUsers')).toHaveCount(0);

  await go(page, 'Audit');
  await expect(page.getByRole('region', { name: /Team/ })).toContainText('Book/_Info');
  await go(page, 'Dashboard');
  await page.getByLabel('Show visibility flags').check();
  await go(page, 'Grants');
  await field(grant('User'), 'visibleToPublicUsers').check();
  await expect(grant('User')).toContainText('Everyone');
  await expect
    .poll(() => admin.read('/ResourceAccess?signature=User'))
    .toMatchObject([{ visibleToPublicUsers: true }]);
});

test('groups nest, and the explanation follows them', async ({ page, admin }) => {
  const ann = await admin.create('User', { name: 'ann' });
  const staff = await admin.create('Group', { name: 'Staff' });
  await admin.share(
    'ResourceAccess',
    await admin.create('ResourceAccess', { signature: 'Folder', flags: 1 }),
    staff,
    ['read'],
  );
  const folder = await admin.create('Folder', { name: 'plans' });
  await admin.share('Folder', folder, staff, ['read']);
  await open(page, 'security/users');
  await button(page, 'New group').click();
  await field(page, 'name').fill('Team');
  await pick(dialog(page, 'New Group'), 'members', 'ann');
  await finish(dialog(page, 'New Group'), 'Create');
  await pick(page, 'Add a member to Staff', 'Team');
  await expect(field(field(field(page, 'Staff'), 'Team'), 'ann')).toBeVisible();

  await page.goto(`./security/why?user=${ann}&type=Folder&object=${folder}`);
  await expect(page.getByRole('region', { name: 'Read' }).getByRole('listitem')).toHaveText([
    /ann/,
    /Team/,
    /Staff/,
    /plans/,
  ]);
  await page.getByRole('radio', { name: 'A request' }).check();
  await pick(page, 'Path', '/Folder');
  const gate = page.getByRole('region', { name: 'Gate' });
  await expect(gate).toContainText('GET on Folder is allowed');

  await go(page, 'Users and groups');
  await button(page, 'Remove Team from Staff').click();
  await expect(field(field(page, 'Staff'), 'Team')).toBeHidden();
  await link(page, 'Ask why about ann').click();
  await page.getByRole('radio', { name: 'A request' }).check();
  await pick(page, 'Path', '/Folder');
  await expect(gate).toContainText('cannot read it');
});

test('the consoles neither send the cookie nor take a new one', async ({ page, admin, context }) => {
  await admin.create('SchemaNode', { name: 'Book' });
  await admin.create('Book', [{ name: 'Emma', visibleToPublicUsers: true }, { name: 'Diary' }]);
  await admin.create('User', { name: 'ann', password: 'secret' });
  await admin.create('ResourceAccess', { signature: '_login', flags: 64, visibleToPublicUsers: true });
  await open(page, 'console/graphql');
  const result = page.locator('.result-window');
  const execute = () => page.getByRole('button', { name: /Execute query/ }).click();
  await expect(page.locator('.graphiql-query-editor')).toContainText('books');
  await execute();
  await expect(result).toContainText('UNAUTHENTICATED');
  await button(page, 'Add grant…').click();
  await finish(dialog(page, 'Add a grant'), 'Add grant');
  await execute();
  await expect(result).toContainText('Emma');
  await expect(result).not.toContainText('Diary');
  await page.getByRole('radio', { name: 'User' }).check();
  await field(page, 'User name').fill('admin');
  await field(page, 'User password').fill('admin secret');
  await execute();
  await expect(result).toContainText('Diary');
  await page.getByRole('button', { name: 'Open settings dialog' }).click();
  await page.keyboard.press('Escape');

  const cookies = await context.cookies();
  await go(page, 'REST');
  await page.getByRole('radio', { name: 'Anonymous' }).check();
  await field(page, 'Verb').selectOption('POST');
  await field(page, 'Request body').fill('{"name": "ann", "password": "secret"}');
  await field(page, 'Path').fill('/login');
  await field(page, 'Path').press('Enter');
  await expect(field(page, 'Response body')).toContainText('"name": "ann"');
  expect(await context.cookies()).toEqual(cookies);
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toMatch(
    /secret|books/,
  );
});
