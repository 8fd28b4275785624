import { button, dialog, expect, field, finish, open, relate, test } from './fixtures';

test('a form asks before it overwrites what someone else has stored', async ({ page, admin }) => {
  await admin.create('SchemaNode', {
    name: 'Note',
    _text: 'String',
    _size: 'Integer',
    __public: 'text, size',
  });
  const id = await admin.create('Note', { name: 'plan', text: 'first', size: 1 });
  await open(page, `data/Note/${id}`);
  await field(page, 'text').fill('mine');
  // An edit that is taken back is no edit, even after the form has read the object again.
  await field(page, 'size').fill('5');
  await field(page, 'size').fill('1');
  await admin.must('PUT', `/Note/${id}`, { text: '<b>theirs</b>', size: 2 });
  await page.evaluate(() => dispatchEvent(new Event('visibilitychange')));
  await expect(field(page, 'size')).toHaveValue('2');

  const question = dialog(page, 'Overwrite a newer change?');
  await button(page, 'Save').click();
  await expect(question.getByRole('definition')).toHaveText(['<b>theirs</b>']);
  await finish(question, 'Cancel');
  expect(await admin.read(`/Note/${id}`)).toMatchObject({ text: '<b>theirs</b>', size: 2 });
  await expect(field(page, 'text')).toHaveValue('mine');
  await button(page, 'Save').click();
  await finish(question, 'Overwrite');
  await expect(dialog(page, 'plan')).toBeHidden();
  expect(await admin.read(`/Note/${id}`)).toMatchObject({ text: 'mine', size: 2 });
});

test('a tick does not bring back a verb or a right that someone else has taken away', async ({
  page,
  admin,
}) => {
  const [GET, PUT, DELETE] = [1, 2, 8];
  const id = await admin.create('ResourceAccess', { signature: 'Folder', flags: GET + DELETE });
  await open(page, 'security/grants');
  await expect(field(page, 'DELETE for authenticated users')).toBeChecked();
  await admin.must('PUT', `/ResourceAccess/${id}`, { flags: GET });
  await field(page, 'PUT for authenticated users').check();
  await expect(field(page, 'DELETE for authenticated users')).not.toBeChecked();
  expect((await admin.read(`/ResourceAccess/${id}`)).flags).toBe(GET + PUT);

  const [folder, team] = [
    await admin.create('Folder', { name: 'plans' }),
    await admin.create('Group', { name: 'Team' }),
  ];
  await admin.share('Folder', folder, team, ['read', 'delete']);
  await page.goto('./data/Folder');
  await button(page, 'Access to plans').click();
  await expect(field(page, 'Delete for Team')).toBeChecked();
  await admin.share('Folder', folder, team, ['read']);
  await field(page, 'Write for Team').check();
  await expect(field(page, 'Delete for Team')).not.toBeChecked();
  expect(await admin.read(`/Folder/${folder}/_access`)).toMatchObject([{ allowed: ['read', 'write'] }]);
});

test('the schema dialogs save only the settings that were changed in them', async ({ page, admin }) => {
  const [shelf] = await admin.create('SchemaNode', [
    { name: 'Shelf', defaultVisibleToPublic: true, schemaMethods: [{ name: 'count', source: '1' }] },
    { name: 'Book' },
  ]);
  const holds = await relate(admin, 'Shelf', 'books', 'Book', 'shelf', { permissionPropagation: 'Out' });
  await open(page, 'schema/types/Shelf/methods');
  await field(page, 'Summary').fill('Counts');
  const [method] = await admin.read('/SchemaMethod');
  await admin.must('PUT', `/SchemaMethod/${method.id}`, { source: '2' });
  await button(page, 'Save method').click();
  await expect(page.getByText('Saved the method count')).toBeVisible();
  expect(await admin.read(`/SchemaMethod/${method.id}`)).toMatchObject({ summary: 'Counts', source: '2' });

  await button(page, 'Settings').click();
  await field(page, 'Description').fill('Holds books');
  await admin.must('PUT', `/SchemaNode/${shelf}`, { defaultVisibleToPublic: false });
  await finish(dialog(page, 'Settings of Shelf'), 'Save');
  expect(await admin.read(`/SchemaNode/${shelf}`)).toMatchObject({
    description: 'Holds books',
    defaultVisibleToPublic: false,
  });

  await page.goto(`./schema/relationships/${holds}`);
  await field(page, 'Attribute on Book').fill('place');
  await admin.must('PUT', `/SchemaRelationshipNode/${holds}`, { permissionPropagation: 'None' });
  await finish(dialog(page, 'Shelf BOOKS Book'), 'Save');
  expect(await admin.read(`/SchemaRelationshipNode/${holds}`)).toMatchObject({
    sourceJsonName: 'place',
    permissionPropagation: 'None',
  });
});
