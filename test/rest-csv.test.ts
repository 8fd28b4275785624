import { parse } from 'csv-parse/sync';
import iconv from 'iconv-lite';
import { outcome } from './support/client';
import { MISSING_ID, numbered, serverForAll, SIGNED_IN } from './support/server';

const server = serverForAll({ limits: { maxListSize: 20 } });
const { admin } = server;

async function download(client, path, accept = 'text/csv') {
  const response = await fetch(`${server.url}/structr/rest${path}`, {
    headers: { ...client.headers, accept },
  });
  const bytes = Buffer.from(await response.arrayBuffer());
  const rows = response.ok && accept.includes('csv') ? parse(bytes, { bom: true, columns: true }) : undefined;
  return { status: response.status, type: response.headers.get('content-type'), bytes, rows };
}

const asCsv = (client) => client.with({ 'content-type': 'text/csv' });
const upload = (path, body, client = admin) => asCsv(client).post(path, body);
const sales = () => admin.read('/Sale/data?_sort=name');

beforeAll(async () => {
  await server.defineType(
    'Shop',
    { code: { propertyType: 'String', unique: true } },
    { views: { public: 'code' } },
  );
  await server.defineType(
    'Sale',
    {
      postalCode: 'String',
      price: 'Double',
      soldAt: 'Date',
      paid: 'Boolean',
      count: { propertyType: 'Integer', format: '[0,5000]' },
    },
    { views: { data: 'name, postalCode, price, soldAt, paid' } },
  );
  await server.relate('Sale.shop', '*:1', 'Shop.sales');
  await admin.create('Shop', [{ code: '007' }, { code: 'B' }]);
});
beforeEach(() => admin.must('DELETE', '/Sale'));

describe('a file as people save it', () => {
  const CLEAN =
    'name,postalCode,price,soldAt,paid\nBjørn €,0171,1234.5,2024-03-25,true\n"Zoë, Jr.",,0.25,2024-04-03,false\n';
  const EXPECTED = [
    { name: 'Bjørn €', postalCode: '0171', price: 1234.5, soldAt: '2024-03-25T00:00:00.000Z', paid: true },
    { name: 'Zoë, Jr.', postalCode: null, price: 0.25, soldAt: '2024-04-03T00:00:00.000Z', paid: false },
  ];
  const dated = (first, second) => CLEAN.replace('2024-03-25', first).replace('2024-04-03', second);

  test.each(
    Object.entries({
      clean: CLEAN,
      'with a byte-order mark': `\uFEFF${CLEAN}`,
      'in UTF-16': iconv.encode(CLEAN, 'utf-16le', { addBOM: true }),
      'in big-endian UTF-16 without a mark': iconv.encode(CLEAN, 'utf-16be'),
      'in Windows-1252': iconv.encode(CLEAN, 'windows-1252'),
      'with CRLF': CLEAN.replaceAll('\n', '\r\n'),
      'with CR, and none at the end': CLEAN.trim().replaceAll('\n', '\r'),
      'with blank rows': `\n${CLEAN.replaceAll('\n', '\n\n,,,,\n')}`,
      'with a title': `Sales of "Åsa", March\n\n${CLEAN}`,
      'with a title that is filled up with commas': `Sales,,,,\n${CLEAN}`,
      'with an empty last column': CLEAN.replaceAll('\n', ',\n'),
      'with spaces after the commas': CLEAN.replace(/,(?! )/g, ', '),
      'with other spellings in the header': CLEAN.replace(/.*/, 'NAME,Postal Code, Price ,sold_at,Paid?'),
      'with every cell quoted':
        '"name","postalCode","price","soldAt","paid"\n"Bjørn €","0171","1,234.50","2024-03-25","TRUE"\n"Zoë, Jr.","","0.25","2024-04-03","FALSE"',
      'with semicolons and decimal commas':
        'sep=;\nname;postalCode;price;soldAt;paid\nBjørn €;0171;1.234,5;25.03.2024;ja\nZoë, Jr.;;0,25;03.04.2024;nein',
      'with tabs':
        'name\tpostalCode\tprice\tsoldAt\tpaid\nBjørn €\t0171\t1 234.5\t2024/3/25\tyes\nZoë, Jr.\t\t.25\t2024/4/3\tno',
      'with the day first': dated('25/03/2024', '03/04/2024'),
      'with the month first': dated('3/25/2024 12:00 AM', '4/3/2024'),
      'with month names': dated('25-Mar-2024', '"April 3rd, 2024"'),
      'with times': dated('2024-03-25 00:00:00', '2024-04-03T02:00+02:00'),
    }),
  )('%s', async (_title, body) => {
    expect((await upload('/Sale', body)).body).toMatchObject({ result_count: 2 });
    expect(await sales()).toEqual(EXPECTED);
  });

  test('the response says what was assumed and skipped', async () => {
    const { body } = await upload('/Sale', iconv.encode(`Sales\n${CLEAN}Total,,1234.75,,`, 'windows-1252'));
    expect(body.info.notes).toEqual(
      ['Row 1 is above', 'windows-1252', 'Row 5 looks like a total'].map((text) =>
        expect.stringContaining(text),
      ),
    );
  });

  test('negative amounts as accountants write them', async () => {
    await upload('/Sale', 'name,price\na,(1.5)\nb,2.5-\nc,−３');
    expect((await sales()).map(({ price }) => price)).toEqual([-1.5, -2.5, -3]);
  });

  test('the only accent, and the date that settles the order, may stand in the last row', async () => {
    const file = `name,soldAt\n${'x'.repeat(70_000)},03/04/2024\nzoë,03/25/2024`;
    await upload('/Sale', iconv.encode(file, 'windows-1252'));
    expect(await sales()).toMatchObject([{ soldAt: '2024-03-04T00:00:00.000Z' }, { name: 'zoë' }]);
  });

  test('a list of single values may hold commas in quotes', async () => {
    await upload('/Sale', 'Customers\nName\n"Doe, Jane"\nAnn');
    expect(await admin.names('/Sale')).toEqual(['Doe, Jane', 'Ann']);
  });

  test('the charset of the content type names the encoding', async () => {
    const client = admin.with({ 'content-type': 'text/csv; charset=windows-1250' });
    await client.must('POST', '/Sale', iconv.encode('name\nŁódź', 'windows-1250'));
    expect(await admin.names('/Sale')).toEqual(['Łódź']);
  });
});

describe('what cannot be read for sure', () => {
  test.each([
    ['soldAt', '03/04/2024', 'ambiguous_date', '_dateOrder=dmy', '2024-04-03T00:00:00.000Z'],
    ['soldAt', '03/04/2024', 'ambiguous_date', '_dateOrder=mdy', '2024-03-04T00:00:00.000Z'],
    ['soldAt', '3/4/24', 'ambiguous_date', '_dateFormat=d/M/yy', '2024-04-03T00:00:00.000Z'],
    ['price', '1,234', 'ambiguous_number', '_decimal=point', 1234],
    ['price', '1,234', 'ambiguous_number', '_decimal=comma', 1.234],
    ['price', '1.234', 'ambiguous_number', '_decimal=comma', 1234],
  ])('%s %s is refused as %s, and settled by %s', async (column, text, token, option, value) => {
    const file = `name;${column}\n\na;\nb;${text}`;
    const { status, body } = await upload('/Sale', file);
    expect([status, body.errors]).toMatchObject([422, [{ token, row: 4, column }]]);
    expect(body.message).toContain(option);
    expect(await sales()).toEqual([]);
    await upload(`/Sale?${option}`, file);
    expect((await sales())[1][column]).toBe(value);
  });

  test.each([
    [
      'a column with both orders',
      'soldAt\n13/01/2024\n01/13/2024\n03/04/2024',
      'ambiguous_date',
      4,
      'soldAt',
    ],
    ['a count that could be a thousand', 'name,count\na,1.000', 'ambiguous_number', 2, 'count'],
    ['a day that does not exist', 'name,soldAt\na,2023-02-29', 'invalid_date_format', 2, 'soldAt'],
    ['an unknown column', 'name,colour\na,', 'unknown_property', 1, 'colour'],
    ['one attribute in two columns', 'name,Name\na,b', 'duplicate_column', 2, 'Name'],
    ['a short row', 'name,price\na,1\nb', 'ragged_row', 3, 'price'],
    ['a long row', 'name,price\n"a\nb",1\nc,1,5', 'ragged_row', 3, undefined],
    ['an open quote', 'name,price\na,1\n"b,2\nc,3', 'invalid_quoting', 3, undefined],
    ['a stray quote', 'name,price\na,1\n"b,2\n"c",3', 'invalid_quoting', 3, undefined],
    ['a second header', 'name,postalCode\na,1\nname,postalCode', 'repeated_header', 3, undefined],
    ['a value out of range', 'name,Count\na,1\nb,6000\nc,2', 'must_be_in_range', 3, 'Count'],
    ['a fraction in an Integer', 'name,count\na,1\nb,1.5', 'must_be_numerical', 3, 'count'],
    ['a link to nothing', 'name,Shop Code\na,B\nb,7', 'object_not_found', 3, 'Shop Code'],
  ])('%s is refused with its place', async (_title, file, token, row, column) => {
    const { status, body } = await upload('/Sale', file);
    expect([status, body.errors[0].token, body.errors[0].row, body.errors[0].column]).toEqual([
      422,
      token,
      row,
      column,
    ]);
    expect(await sales()).toEqual([]);
  });

  test('mixed encodings, an empty body and bad options are refused', async () => {
    const mixed = Buffer.concat([Buffer.from('name\nZoë\n'), iconv.encode('Bjørn\n', 'windows-1252')]);
    expect(outcome(await upload('/Sale', mixed))).toEqual([400, 'invalid_file']);
    expect(outcome(await upload('/Sale', '\n'))).toEqual([400, 'invalid_file']);
    expect(outcome(await upload('/Sale?_ignore=nmae', 'name\na'))).toEqual([400, 'invalid_file']);
    expect(outcome(await upload('/Sale?_decimal=maybe', 'name\na'))).toEqual([400, 'invalid_parameter']);
    expect(outcome(await admin.post('/Sale?_ignore=name', { name: 'a' }))).toEqual([
      400,
      'invalid_parameter',
    ]);
    expect(outcome(await admin.delete('/Sale?_null=a'))).toEqual([400, 'invalid_parameter']);
  });

  test('options name the header, rename and leave out columns, and say what is empty', async () => {
    const query = '_headerRow=2&_delimiter=:&_map=Kunde=name&_map=Laden=shop.code&_ignore=note&_null=N/A';
    await asCsv(admin).must('POST', `/Sale?${query}`, 'a:b:c:d\nKunde:Laden:Note:price\nAnn:007:x:N/A');
    expect(await admin.read('/Sale/data?shop.code=007')).toMatchObject([{ name: 'Ann', price: null }]);
  });
});

describe('export', () => {
  test('no cell starts a formula, and numbers stay numbers', async () => {
    const names = ['=1+1', '+47 22', '-x', '@SUM(A1)', '\t=1', ' =1', "'=1", 'a;=1'];
    await admin.create(
      'Sale',
      names.map((name) => ({ name, price: -1.5 })),
    );
    const { rows, bytes, type } = await download(admin, '/Sale/data');
    expect(type).toBe('text/csv; charset=utf-8');
    expect(rows.map(({ name }) => name)).toEqual([...names.slice(0, -1).map((name) => `'${name}`), 'a;=1']);
    expect(rows[0].price).toBe('-1.5');
    expect(bytes.toString()).toMatch(/^\uFEFFname,postalCode,price,soldAt,paid\r\n.*"a;=1"/s);
  });

  test('what is exported loads back to the same values', async () => {
    const kinds = [
      'String',
      'Long',
      'Double',
      'Boolean',
      'Date',
      'StringArray',
      'LongArray',
      'DoubleArray',
      'DateArray',
    ];
    const attributes = Object.fromEntries(kinds.map((kind) => [`a${kind}`, kind]));
    await server.defineType('Mixed', attributes, {
      views: { data: ['id', 'type', ...Object.keys(attributes)].join() },
    });
    await server.defineType(
      'Special',
      { extra: 'Integer' },
      { extendsClass: { name: 'Mixed' }, views: { data: 'extra' } },
    );
    await server.relate('Mixed.shops', '*:*', 'Shop.mixed');
    await server.defineView('Mixed', 'links', 'id, shops');
    const shops = (await admin.read('/Shop')).map(({ id }) => id);
    const texts = ['', ' a ', '0171', "'", "'a", "''=1", '-', 'a\r\nb\nc', 'say "x", y', 'null', '😀', '\n'];
    const moment = '0099-03-01T09:30:00.123Z';
    await admin.create('Mixed', [
      ...texts.map((aString) => ({ aString })),
      { aLong: '-9223372036854775808', aDouble: 1.234, aBoolean: true, aDate: moment, shops },
      {
        aDouble: 1e-7,
        aStringArray: ['a,b', '', '=1'],
        aLongArray: ['9223372036854775807'],
        aDateArray: [moment],
      },
      { aDouble: 1.5e300, aDoubleArray: [1.234, 0.1 + 0.2], aStringArray: [] },
      { type: 'Special', extra: 5 },
    ]);
    const state = async () =>
      (await admin.get('/Mixed/data')).text.replace(/,"query_time.*/, '') +
      JSON.stringify(await admin.read('/Mixed/links'));
    const before = await state();
    const { bytes } = await download(admin, '/Mixed/all');
    await asCsv(admin).must('PATCH', '/Mixed', bytes);
    expect(await state()).toBe(before);
    await admin.must('DELETE', '/Mixed');
    await asCsv(admin).must('POST', '/Mixed', bytes);
    expect(await state()).toBe(before);
  });

  test('filters, order, pages and chosen attributes apply', async () => {
    await upload('/Sale', 'name,count,shop\na,1,B\nb,2,B\nc,3,B\nd,4,');
    const [{ id }] = await admin.read('/Shop?code=B');
    const { rows } = await download(
      admin,
      `/Shop/${id}/sales?count=[2 TO ]&_sort=name&_order=desc&_pageSize=1`,
      'text/csv; properties=name,shop',
    );
    expect(rows).toEqual([{ name: 'c', shop: id }]);
    expect((await download(admin, '/Sale?name=z')).bytes.toString()).toBe('\uFEFFid,type,name\r\n');
  });

  test('a list that would be cut is refused, and JSON stays the default', async () => {
    await admin.create(
      'Sale',
      numbered(21, () => ({})),
    );
    expect((await download(admin, '/Sale')).status).toBe(400);
    expect((await download(admin, '/Sale?_disableSoftLimit')).rows).toHaveLength(21);
    const response = await admin.with({ accept: 'text/csv;q=0.5, application/json' }).get('/Shop');
    expect(response.result).toHaveLength(2);
  });
});

describe('access', () => {
  let ann;
  beforeAll(async () => (ann = await server.user('ann')));
  afterEach(() => server.clearGrants());

  test('the gate and the views hold for CSV', async () => {
    expect((await download(ann, '/Sale')).status).toBe(401);
    expect(outcome(await upload('/Sale', 'nonsense\n"', ann))).toEqual([401, 'grant_missing']);
    await server.grant('Sale', SIGNED_IN.GET | SIGNED_IN.PATCH);
    expect((await download(ann, '/Sale')).status).toBe(200);
    expect((await download(ann, '/Sale/data')).status).toBe(401);
    expect((await download(ann, '/Sale', 'text/csv; properties=price')).status).toBe(401);
    expect(outcome(await asCsv(ann).patch('/Sale', 'name\nnew'))).toEqual([401, 'grant_missing']);
  });

  test('rows, links and changes keep to object rights', async () => {
    await server.grantAll('Sale', 'Sale/_Custom');
    const [shown] = await admin.create('Sale', [
      { name: 'shown', visibleToAuthenticatedUsers: true, shop: { code: 'B' } },
      { name: 'secret' },
    ]);
    const {
      result: [own],
    } = await upload('/Sale', 'name,price\nown,1', ann);
    expect((await download(ann, '/Sale')).rows.map(({ name }) => name)).toEqual(['shown', 'own']);
    expect((await download(ann, '/Sale/custom')).rows.map(({ shop }) => shop)).toEqual(['', '']);
    expect(outcome(await upload('/Sale', 'shop.code\nB', ann))).toEqual([422, 'object_not_found']);

    const patch = (id) => asCsv(ann).patch('/Sale', `id,name,price\n${own},renamed,\n${id},other,2`);
    expect((await patch(shown)).body).toMatchObject({ code: 403, errors: [{ row: 3 }] });
    expect((await patch(MISSING_ID)).body).toMatchObject({ code: 404, errors: [{ row: 3 }] });
    expect(await ann.names('/Sale')).toEqual(['shown', 'own']);
    await patch('');
    expect(await sales()).toMatchObject([
      { name: 'other', price: 2 },
      { name: 'renamed', price: null },
      {},
      {},
    ]);
  });

  test('a hidden attribute is an empty cell, and cannot be written', async () => {
    await server.defineType('Box');
    await server.defineType('Item', { cost: 'Integer' }, { views: { public: 'cost' } });
    await server.relate('Box.items', '1:*', 'Item.box', {
      permissionPropagation: 'Out',
      readPropagation: 'Keep',
      writePropagation: 'Keep',
      propertyMask: 'cost',
    });
    await server.grant('Item');
    const id = await admin.create('Item', { name: 'pen', cost: 7 });
    await admin.create('Box', { owner: ann.id, items: [id] });
    expect((await download(ann, '/Item')).rows).toEqual([{ id, type: 'Item', name: 'pen', cost: '' }]);
    expect(outcome(await asCsv(ann).patch('/Item', `id,cost\n${id},`))).toEqual([403, 'attribute_hidden']);
  });

  test('a join table finds its ends only through a granted view', async () => {
    await server.defineType(
      'Tag',
      { code: { propertyType: 'String', unique: true } },
      { views: { public: 'code' } },
    );
    await server.relate('Sale.tags', '*:*', 'Tag.sales');
    await server.grantAll('SaleTAGSTag');
    const sale = await admin.create('Sale', { name: 'tagged', owner: ann.id });
    await admin.create('Tag', { code: 'red', owner: ann.id });
    const file = `sale,tag\n${sale},red`;
    expect(outcome(await upload('/SaleTAGSTag', file, ann))).toEqual([401, 'grant_missing']);
    await server.grant('Tag', SIGNED_IN.GET);
    expect((await upload('/SaleTAGSTag', file, ann)).status).toBe(201);
    expect(await admin.names('/Sale?tags.code=red')).toEqual(['tagged']);
  });
});

describe('what could be misread', () => {
  beforeAll(() =>
    server.defineType('Sample', {
      day: { propertyType: 'Date', format: 'MM/dd/yyyy' },
      at: 'Date',
      sizes: 'DoubleArray',
      count: 'Integer',
    }),
  );

  test.each([
    ['', 'day\n03/04/2024\n25/04/2024', 'ambiguous_date'],
    ['?_dateFormat=dd/MM/yyyy', 'at\n03/04/2024\n04/13/2024', 'ambiguous_date'],
    ['?_dateFormat=dd/MM/yyyy', 'at\n03/04/24', 'ambiguous_date'],
    ['', 'name;sizes\na;1,5', 'ambiguous_number'],
    ['', `name,count\n${','.repeat(30_000)}`, 'ragged_row'],
  ])('is refused: %#', async (query, file, token) => {
    expect(outcome(await upload(`/Sample${query}`, file))).toEqual([422, token]);
  });

  test('is read as meant, or pointed out', async () => {
    const { body } = await upload('/Sample', 'name\tcount\tsizes\n"a\t1\t\nb"\t1e3\t1,5\n');
    expect(body.info.notes).toEqual([expect.stringContaining('rows were merged')]);
    expect(await admin.read('/Sample/all')).toMatchObject([{ count: 1000, sizes: [1, 5] }]);
  });
});
