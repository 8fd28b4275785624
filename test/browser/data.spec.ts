import { button, dialog, expect, field, finish, link, open, pick, relate, row, test } from './fixtures';

const fileOf = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });

test('the server pages, sorts and filters a table, and the URL holds it all', async ({ page, admin }) => {
  await admin.create('SchemaNode', [{ name: 'Song', _plays: 'Integer' }, { name: 'Album' }]);
  await relate(admin, 'Album', 'songs', 'Song', 'album');
  const album = await admin.create('Album', { name: 'Blue' });
  await admin.create(
    'Song',
    Array.from({ length: 60 }, (_unused, plays) => ({
      name: `Song ${plays}`,
      plays,
      album: plays % 2 ? album : null,
    })),
  );
  const [rows, pager] = [page.locator('tbody tr'), page.getByRole('navigation', { name: 'Pages' })];
  await open(page, 'data/Song');
  await expect(rows).toHaveCount(25);
  await button(page, 'plays').click();
  await button(page, 'plays').click();
  await button(page, 'Next page').click();
  await expect(rows.first()).toContainText('Song 34');

  await button(page, 'Filter').click();
  await field(page, 'Attribute').selectOption('plays');
  await field(page, 'Condition').selectOption('lt');
  await field(page, 'Value').fill('20');
  await finish(dialog(page, 'Add a filter'), 'Apply');
  await button(page, 'Filter').click();
  await field(page, 'Attribute').selectOption('album');
  await pick(page, 'Value', 'Blue');
  await finish(dialog(page, 'Add a filter'), 'Apply');
  await expect(pager).toContainText('1–10 of 10');
  await field(page, 'Search').fill('song 9');
  await expect(rows).toHaveText([/Song 19/, /Song 9/]);
  await page.reload();
  await expect(rows).toHaveText([/Song 19/, /Song 9/]);

  await field(page, 'Select all').check();
  await button(page, 'Delete 2').click();
  await finish(dialog(page, 'Delete 2 objects?'), 'Delete');
  await expect(page.getByText('Nothing matches')).toBeVisible();
  expect(await admin.read('/Song')).toHaveLength(58);

  // The form reads only the first links of a list, and must keep the others.
  await page.goto(`./data/Album/${album}`);
  await button(page, 'Remove Song 1').click();
  await pick(page, 'songs', 'Song 58');
  await finish(dialog(page, 'Blue'), 'Save');
  const songs = await admin.names(`/Album/${album}/songs`);
  expect([songs.length, songs.includes('Song 1'), songs.includes('Song 58')]).toEqual([28, false, true]);
});

test.describe(() => {
  test.use({ timezoneId: 'Pacific/Kiritimati' });

  test('a form takes every kind, and puts errors beside their fields', async ({ page, admin, refusals }) => {
    const kinds = {
      text: ['String', 'multi-line'],
      count: ['Integer', '[1,5]'],
      big: ['Long'],
      ratio: ['Double'],
      flag: ['Boolean'],
      day: ['Date', 'dd.MM.yyyy'],
      stage: ['Enum', 'open, done'],
      secret: ['Password'],
      tags: ['StringArray'],
      sizes: ['LongArray'],
      days: ['DateArray'],
      stages: ['EnumArray', 'a, b'],
      flags: ['BooleanArray'],
    };
    await admin.create('SchemaNode', {
      name: 'Thing',
      schemaProperties: [
        ...Object.entries(kinds).map(([name, [propertyType, format]]) => ({ name, propertyType, format })),
        { name: 'loud', propertyType: 'Function', readFunction: 'upper(this.name)' },
      ],
    });
    await open(page, 'data/Thing/new');
    const form = dialog(page, 'New Thing');
    const texts = {
      name: 'one',
      text: 'a\nb',
      count: '9',
      big: '9007199254740993',
      ratio: '0.5',
      day: '2024-03-01T09:30',
      secret: 'hush',
    };
    for (const [name, text] of Object.entries(texts)) await field(form, name).fill(text);
    await field(form, 'flag').check();
    await field(form, 'stage').selectOption('done');
    for (const name of ['tags', 'tags', 'sizes', 'days', 'stages', 'flags'])
      await button(form, `Add to ${name}`).click();
    for (const [name, text] of Object.entries({
      'tags 1': 'x, y',
      'tags 2': 'z',
      'sizes 1': '-9007199254740993',
      'days 1': '2020-01-02T00:00',
    }))
      await field(form, name).fill(text);
    await field(form, 'stages 1').selectOption('b');
    await button(form, 'Create').click();
    await expect(field(form, 'count')).toHaveAccessibleDescription(/\[1,5\]/);
    await expect(field(form, 'count')).toBeFocused();
    await expect(field(form, 'count')).toHaveAttribute('aria-invalid', 'true');
    refusals.push('422 /Thing');
    await field(form, 'count').fill('3');
    await finish(form, 'Create');

    const stored = {
      name: 'one',
      text: 'a\nb',
      count: 3,
      big: '9007199254740993',
      ratio: 0.5,
      flag: true,
      day: '2024-03-01T09:30:00.000Z',
      stage: 'done',
      tags: ['x, y', 'z'],
      sizes: ['-9007199254740993'],
      days: ['2020-01-02T00:00:00.000Z'],
      stages: ['b'],
      flags: [true],
      loud: 'ONE',
    };
    const read = async () => (await admin.data(`{ things { ${Object.keys(stored)} } }`)).things;
    expect(await read()).toEqual([stored]);
    await expect(row(page, 'ONE')).toContainText('9007199254740993');

    await link(page, 'Open one').click();
    await expect(field(page, 'day')).toHaveValue(/^2024-03-01T09:30/);
    await field(page, 'ratio').fill('');
    await admin.must('PATCH', '/Thing', [{ id: (await admin.read('/Thing'))[0].id, count: 4 }]);
    await finish(dialog(page, 'one'), 'Save');
    expect(await read()).toEqual([{ ...stored, ratio: null, count: 4 }]);
  });
});

test('a picker shows what will be stored, and Enter alone does not change it', async ({ page, admin }) => {
  await admin.create('SchemaNode', [{ name: 'Song' }, { name: 'Genre' }]);
  await relate(admin, 'Genre', 'songs', 'Song', 'genre');
  const [, rock] = await admin.create('Genre', [{ name: 'Blues' }, { name: 'Rock' }]);
  await open(page, `data/Song/${await admin.create('Song', { name: 'Tune', genre: rock })}`);
  const genre = field(page, 'genre');
  await genre.click();
  await expect(page.getByRole('option', { name: 'Blues' })).toBeVisible();
  await genre.press('Enter');
  await expect(genre).toHaveAttribute('aria-expanded', 'false');
  await expect(genre).toHaveAttribute('placeholder', 'Rock');
  await genre.fill('Blues');
  await genre.press('Tab');
  await button(page, 'Save').click();
  await expect(genre).toBeFocused();
  await expect(genre).toHaveJSProperty('validationMessage', 'Choose one from the list, or empty this field.');

  await genre.fill('Blu');
  await expect(page.getByRole('option', { name: 'Blues', selected: true })).toBeVisible();
  await genre.press('Enter');
  await finish(dialog(page, 'Tune'), 'Save');
  expect(await admin.names(`/Genre/${rock}/songs`)).toEqual([]);

  await field(page, 'View as').fill('adm');
  await page.keyboard.press('Tab');
  await expect(field(page, 'View as')).toHaveValue('');
});

test('an edit keeps the line breaks of a text, and View as keeps the digits of a Long', async ({
  page,
  admin,
}) => {
  await admin.create('SchemaNode', { name: 'Note', _text: 'String', _big: 'Long', __public: 'text, big' });
  const id = await admin.create('Note', { name: 'one', text: 'a\r\nb', big: '9007199254740993' });
  await open(page, `data/Note/${id}`);
  await field(page, 'text').press('Control+Home');
  await page.keyboard.type('xy');
  await finish(dialog(page, 'one'), 'Save');
  expect((await admin.read(`/Note/${id}`)).text).toBe('xya\r\nb');
  await pick(page, 'View as', 'admin');
  await expect(row(page, 'Why?')).toContainText('9007199254740993');
});

test('a CSV file is previewed, mended and imported', async ({ page, admin }) => {
  await admin.create('SchemaNode', {
    name: 'Offer',
    _price: 'Double',
    _until: 'Date',
    __public: 'price, until',
  });
  await open(page, 'data/Offer');
  await button(page, 'Import CSV').click();
  const csv = dialog(page, 'Import CSV into Offer');
  await field(csv, 'CSV file').setInputFiles(
    fileOf('offers.csv', 'Name;Preis;Until;Remark\nTea;1,5;03/04/2024;x\n'),
  );
  await expect(csv).toContainText('leave them out: Preis, Remark');
  await field(csv, 'Attribute for Preis').selectOption('price');
  await field(csv, 'Attribute for Remark').selectOption('Leave out');
  await expect(csv.getByRole('alert')).toContainText('day or the month first');
  await expect(button(csv, 'Import')).toBeDisabled();
  // The key must not send what the button would not.
  await field(csv, 'Date order').press('Control+s');
  await field(csv, 'Date order').selectOption('dmy');
  await expect(row(csv, 'Tea')).toContainText('2024-04-03');
  expect(await admin.read('/Offer')).toEqual([]);
  await finish(csv, 'Import 1 row');
  expect(await admin.read('/Offer')).toMatchObject([
    { name: 'Tea', price: 1.5, until: '2024-04-03T00:00:00.000Z' },
  ]);
});

test('files are uploaded into a folder, replaced and downloaded', async ({ page, admin }) => {
  await admin.create('Folder', { name: 'notes' });
  await open(page, 'data/File');
  await button(page, 'Upload').click();
  await field(page, 'Files').setInputFiles([fileOf('a.txt', 'first'), fileOf('b.txt', 'second')]);
  await pick(dialog(page, 'Upload files'), 'Folder', 'notes');
  await finish(dialog(page, 'Upload files'), 'Upload');
  await expect(row(page, '/notes/b.txt')).toContainText('6 B');
  await link(page, 'Open a.txt').click();
  await field(page, 'New content').setInputFiles(fileOf('c.txt', 'replaced'));
  await finish(dialog(page, 'Replace the content?'), 'Replace');
  const download = page.waitForEvent('download');
  await link(page, 'Download (8 B)').click();
  expect(String(Buffer.concat(await (await (await download).createReadStream()).toArray()))).toBe('replaced');
});
