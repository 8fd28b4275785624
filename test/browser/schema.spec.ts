import { button, dialog, expect, field, finish, link, open, pick, relate, row, test } from './fixtures';

test('a change that would lose data says what, and asks', async ({ page, admin }) => {
  await admin.create('SchemaNode', { name: 'Note', _size: 'String', __public: 'size' });
  await admin.create('Note', [
    { name: 'a', size: '1' },
    { name: 'b', size: 'large' },
  ]);
  const sizes = async () => (await admin.read('/Note?_sort=name')).map(({ size }) => size);
  await open(page, 'schema/types/Note');
  await button(page, 'size').click();
  const attribute = dialog(page, 'Note.size');
  await field(attribute, 'Kind').selectOption('Integer');
  await field(attribute, 'Range').fill('wide');
  await button(attribute, 'Save').click();
  await expect(field(attribute, 'Range')).toHaveAttribute('aria-invalid', 'true');
  await field(attribute, 'Range').fill('');

  const question = dialog(page, 'This change would lose data');
  await button(attribute, 'Save').click();
  await expect(question).toContainText('1 value(s) of Note.size that do not fit Integer');
  await finish(question, 'Cancel');
  expect(await sizes()).toEqual(['1', 'large']);
  await button(attribute, 'Save').click();
  await button(question, 'Change and lose the data').click();
  await expect(attribute).toBeHidden();
  expect(await sizes()).toEqual([1, null]);

  await button(page, 'Settings').click();
  await button(page, 'Delete').click();
  await finish(dialog(page, 'Delete the type Note?'), 'Delete');
  await expect(question).toContainText('2 object(s) of Note');
  await finish(question, 'Change and lose the data');
  await expect(page.getByText('No types yet')).toBeVisible();
  await expect(page).toHaveURL(/\/schema$/);
});

test('the type dialog renames, shows origins, grants rights and guards unsaved code', async ({
  page,
  admin,
}) => {
  await admin.create('SchemaNode', [{ name: 'Item', _price: 'Double' }, { name: 'Shelf' }]);
  await admin.create('SchemaNode', { name: 'Book', extendsClass: 'Item' });
  await relate(admin, 'Shelf', 'books', 'Book', 'shelf');
  const team = await admin.create('Group', { name: 'Team' });
  await open(page, 'schema/types/Book/inherited');
  await expect(link(row(page, 'price'), 'Item')).toBeVisible();

  await page.getByRole('tab', { name: 'Inherited Attributes' }).press('ArrowLeft');
  await field(page, 'Name of shelf').fill('price');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('alert')).toContainText('price');
  await field(page, 'Name of shelf').fill('place');
  await page.keyboard.press('Enter');
  await expect(field(page, 'Name of place')).toBeVisible();
  expect(await admin.read('/SchemaRelationshipNode')).toMatchObject([
    { sourceJsonName: 'place', targetJsonName: 'books' },
  ]);

  await button(page, 'Type grants').click();
  await pick(page, 'Add a user or group', 'Team');
  await field(page, 'Write for Team').check();
  await expect
    .poll(
      async () =>
        (await admin.data('{ schemaType(id: "Book") { grants { principal permissions } } }')).schemaType
          .grants,
    )
    .toEqual([{ principal: team, permissions: ['READ', 'WRITE'] }]);
  await finish(dialog(page, 'Type grants of Book'), 'Close');

  await page.getByRole('tab', { name: 'Methods' }).click();
  await button(page, 'Add method').click();
  await field(page, 'Source').pressSequentially('this.pri');
  await expect(page.getByRole('option', { name: 'price' })).toBeVisible();
  await page.keyboard.press('Escape');
  await page.keyboard.press('Escape');
  await finish(dialog(page, 'Discard your changes?'), 'Cancel');
  await expect(field(page, 'Source')).toHaveText('this.pri');
  await page.keyboard.press('Escape');
  await button(page, 'Discard').click();
  await expect(page.getByRole('dialog')).toHaveCount(0);
});

test('100 types are laid out without overlap, can be found, and keep where they are put', async ({
  page,
  admin,
}) => {
  const names = Array.from({ length: 100 }, (_unused, index) => `Kind${index}`);
  await admin.create(
    'SchemaNode',
    names.map((name) => ({ name, _size: 'Integer' })),
  );
  await admin.create(
    'SchemaRelationshipNode',
    names
      .slice(1, 90)
      .map((name, index) => ({ sourceNode: names[index >> 2], targetNode: name, relationshipType: 'HAS' })),
  );
  await open(page, 'schema');
  const nodes = page.locator('.react-flow__node');
  await expect(nodes).toHaveCount(100);
  const boxes = await nodes.evaluateAll((all) => all.map((node) => node.getBoundingClientRect().toJSON()));
  const overlaps = (a, b) =>
    a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  expect(boxes.filter((a) => boxes.some((b) => overlaps(a, b)))).toEqual([]);

  await pick(page, 'Find a type', 'Kind77');
  const node = page.getByRole('group', { name: 'Kind77', exact: true });
  await expect(node.getByText('size')).toBeVisible();
  const placeOf = () => node.evaluate(({ style }) => style.transform.match(/-?[\d.]+/g).map(Number));
  const before = await placeOf();
  await node.hover();
  await page.mouse.down();
  await page.mouse.move(500, 250, { steps: 4 });
  await page.mouse.up();
  await expect.poll(async () => Object.keys(await admin.read('/_admin/diagram')).length).toBe(100);
  const after = await placeOf();
  expect(after).not.toEqual(before);
  await page.reload();
  await expect.poll(placeOf).toEqual(after.map(Math.round));

  await button(page, 'Lay out').click();
  await finish(dialog(page, 'Lay out the diagram anew?'), 'Lay out');
  await expect.poll(placeOf).toEqual(before);
  await node.press('Enter');
  await expect(dialog(page, 'Kind77')).toBeVisible();
});

test('subtypes, computed attributes, renames and global methods work through the dialogs', async ({
  page,
  admin,
}) => {
  await admin.create('SchemaNode', [{ name: 'Shelf' }, { name: 'Item' }]);
  await admin.create('SchemaNode', { name: 'Book', extendsClass: 'Item', _pages: 'Integer' });
  const relationship = await relate(admin, 'Shelf', 'items', 'Item', 'shelf');
  await admin.create('Book', {
    name: 'Emma',
    pages: 474,
    shelf: await admin.create('Shelf', { name: 'Top' }),
  });
  await open(page, `schema/relationships/${relationship}`);
  await field(page, 'Attribute on Item').fill('owner');
  await button(page, 'Save').click();
  await expect(field(page, 'Attribute on Item')).toHaveAttribute('aria-invalid', 'true');
  await field(page, 'Attribute on Item').fill('shelf');
  await field(page, 'Cascading delete').selectOption('SOURCE_TO_TARGET');
  await finish(dialog(page, 'Shelf ITEMS Item'), 'Save');

  await page.getByRole('group', { name: 'Shelf', exact: true }).click();
  for (const [name, kind, label, text] of [
    ['total', 'Count', 'Remote attribute', 'items'],
    ['titles', 'Notion', 'Path', 'items, name'],
    ['label', 'Function', 'Read function', 'upper(this.name)'],
  ]) {
    await button(page, 'Add attribute').click();
    await field(page, 'Name').fill(name);
    await field(page, 'Kind').selectOption(kind);
    await field(page, label).fill(text);
    await finish(dialog(page, 'New attribute of Shelf'), 'Save');
  }
  await button(page, 'Settings').click();
  await field(page, 'Name').fill('Rack');
  await page.keyboard.press('Control+s');
  await button(dialog(page, 'Rack'), 'Data').click();
  await expect(row(page, 'Top').getByRole('cell')).toContainText(['1', '["Emma"]', 'TOP']);
  await field(page, 'Select Top').check();
  await button(page, 'Delete 1').click();
  await expect(dialog(page, 'Delete Top?')).toContainText('cascades to: items');
  await finish(dialog(page, 'Delete Top?'), 'Cancel');
  await link(page, 'Item').click();
  await link(page, 'Open Emma').click();
  await expect(field(page, 'pages')).toHaveValue('474');

  await page.goto('./schema/methods');
  await button(page, 'Add method').click();
  await field(page, 'Method name').fill('greet');
  await field(page, 'Source').fill("concat('Hello ', args.who)");
  await field(page, 'HTTP verb').selectOption('GET');
  await button(page, 'Save method').click();
  await button(page, 'Run…').click();
  await field(page, 'Parameters').fill('{"who": "A & B"}');
  await page.keyboard.press('Control+Enter');
  await expect(field(page, 'Result')).toContainText('Hello A & B');
});
