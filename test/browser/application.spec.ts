import {
  button,
  dialog,
  expect,
  field,
  finish,
  go,
  link,
  open,
  PASSWORD,
  relate,
  row,
  signIn,
  test,
} from './fixtures';

test('only admins get in, and an ended session loses no input', async ({
  page,
  admin,
  context,
  refusals,
}) => {
  await admin.create('User', { name: 'ann', password: 'secret' });
  await page.goto('./data/Group/new');
  await signIn(page, 'admin', 'wrong');
  await expect(page.getByRole('alert')).toContainText('Wrong name or password');
  await admin.create('ResourceAccess', { signature: '_login', flags: 64, visibleToPublicUsers: true });
  await signIn(page, 'ann', 'secret');
  await expect(page.getByRole('alert')).toContainText('This user is not an admin');
  await signIn(page);

  const form = dialog(page, 'New Group');
  await field(form, 'name').fill('Team');
  await context.clearCookies();
  await button(form, 'Create').click();
  const again = dialog(page, 'Your session has ended');
  await field(again, 'Password').fill(PASSWORD);
  await finish(again, 'Sign in');
  await finish(form, 'Create');
  await expect(row(page, 'Team')).toBeVisible();
  refusals.push('401 /login', '401 /_admin/info', '401 /Group');

  await page.keyboard.press('Control+k');
  await page.keyboard.type('grants\n');
  await expect(page).toHaveTitle('Resource Access Grants · Schemagate');
  await button(page, 'Sign out').click();
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
  expect(await context.cookies()).toEqual([]);
});

test('an export is imported again after its dry run', async ({ page, admin }) => {
  await admin.create('SchemaNode', { name: 'Book' });
  await open(page, '');
  const download = page.waitForEvent('download');
  await button(page, 'Export').click();
  const archive = await (await download).path();
  await admin.create('SchemaNode', { name: 'Later' });
  await admin.create('Later', { name: 'lost' });

  await button(page, 'Import…').click();
  const importing = dialog(page, 'Import an application');
  await field(importing, 'Zip file').setInputFiles(archive);
  await expect(row(importing, 'loss')).toContainText('Later');
  await expect(button(importing, 'Import')).toBeDisabled();
  await importing.getByLabel('Add to the existing schema').check();
  await expect(importing).toContainText('lose no data');
  await importing.getByLabel('Add to the existing schema').uncheck();
  await importing.getByLabel('I accept the loss').check();
  expect(await admin.names('/Later')).toEqual(['lost']);
  await button(importing, 'Import').click();
  await expect(importing).toContainText('The application was imported');
  expect((await admin.get('/Later')).status).toBe(404);
});

test('stored text is text on every screen, and the policy stops markup that got in', async ({
  page,
  admin,
  server,
  refusals,
}) => {
  const TEXT = '<img src=x onerror=alert(1)>"\'&amp;</script>';
  await admin.create('SchemaNode', {
    name: 'Note',
    description: TEXT,
    schemaProperties: [{ name: 'body', propertyType: 'String', defaultValue: TEXT, description: TEXT }],
    schemaMethods: [{ name: 'show', source: `{ return ${JSON.stringify(TEXT)}; }`, summary: TEXT }],
  });
  await relate(admin, 'Note', 'replies', 'Note', 'about');
  const user = await admin.create('User', { name: TEXT });
  const group = await admin.create('Group', { name: TEXT, members: [user] });
  const note = await admin.create('Note', {
    name: TEXT,
    replies: [await admin.create('Note', { name: 'javascript:alert(1)' })],
  });
  await admin.share('Note', note, group, ['read']);
  await admin.create(
    'ResourceAccess',
    [TEXT, 'Note'].map((signature) => ({ signature, flags: 1, visibleToAuthenticatedUsers: true })),
  );
  await fetch(`${server.url}/structr/rest/${encodeURIComponent(TEXT)}`);

  await open(page, '');
  const paths = [
    'schema/types/Note',
    'schema/types/Note/methods',
    'data/Note',
    `data/Note/${note}`,
    `data/Note?as=${user}`,
    'security/users',
    'security/grants',
    'security/denials',
    'security/audit',
    `security/why?user=${user}&type=Note&object=${note}`,
  ];
  for (const path of paths) {
    await page.goto(`./${path}`);
    await expect(page.getByText('<img src=x onerror=alert(1)>').last(), path).toBeVisible();
    await expect(page.locator('img[src=x], a[href^=javascript]')).toHaveCount(0);
  }
  await go(page, 'GraphQL');
  await page.getByRole('button', { name: 'Show Documentation Explorer' }).click();
  await link(page.locator('.graphiql-doc-explorer'), 'Note').click();
  await expect(page.getByText('<img src=x onerror=alert(1)>').first()).toBeVisible();
  await expect(page.locator('img[src=x]')).toHaveCount(0);

  const violated = await page.evaluate(() => {
    const violation = new Promise((resolve) => addEventListener('securitypolicyviolation', resolve));
    document.body.append(Object.assign(document.createElement('script'), { textContent: 'alert(1)' }));
    return violation.then(({ effectiveDirective }) => effectiveDirective);
  });
  expect(violated).toBe('script-src-elem');
  refusals.push(expect.stringContaining('Content Security Policy'));
});

test.describe(() => {
  test.use({ prefix: '/data' });

  test('it works under a prefix, where the REST console listens for events', async ({ page, admin }) => {
    await admin.create('SchemaNode', { name: 'Book' });
    await admin.create('ResourceAccess', { signature: 'Book', flags: 16, visibleToPublicUsers: true });
    await open(page, 'schema/types/User');
    await button(page, 'Settings').click();
    await page.getByLabel('visible to authenticated users').check();
    await finish(dialog(page, 'Settings of User'), 'Save');
    await finish(dialog(page, 'User'), 'Close');
    await go(page, 'REST');
    await field(page, 'Path').fill('/Book/_events');
    await button(page, 'Send').click();
    await expect(field(page, 'Signature')).toHaveText('Book');
    await admin.create('Book', [{ name: 'Diary' }, { name: 'Emma', visibleToPublicUsers: true }]);
    await expect(field(page, 'Response body')).toContainText('Emma');
    await expect(field(page, 'Response body')).not.toContainText('Diary');
    await button(page, 'Stop').click();
    await expect(page.getByText('Listening for events')).toBeHidden();
  });
});
