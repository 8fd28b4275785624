import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { CHINOOK_FOLDER, hasChinook, rowsOf } from '../support/chinook';
import { runCommand } from '../support/process';
import { numbered, serverForAll } from '../support/server';

// The server runs on the same database throughout.
const server = serverForAll();
const { admin } = server;
const folder = mkdtempSync(join(tmpdir(), 'schemagate-load-'));
afterAll(() => rmSync(folder, { recursive: true }));

const UNIQUE_INTEGER = { propertyType: 'Integer', unique: true };

const loadPath = (type, path, ...options) =>
  runCommand(['load', type, path, '--database', server.store.database, ...options]);

function load(type, name, content, ...options) {
  writeFileSync(join(folder, name), content);
  return loadPath(type, join(folder, name), ...options);
}

const count = async (path) =>
  (await admin.get(`${path}${path.includes('?') ? '&' : '?'}_pageSize=1&_forceResultCount`)).body
    .result_count;
const csv = (header, rows, make) => [header, ...numbered(rows, (index) => make(index + 1))].join('\n');

test('a fault in a late row names its place and loads nothing', async () => {
  await server.defineType('Part', { number: UNIQUE_INTEGER });
  const file = csv('Number,Name', 1200, (row) => `${row === 1100 ? 3 : row},part`);
  const { status, errors } = await load('Part', 'parts.csv', file);
  expect([status, errors]).toEqual([
    1,
    expect.stringMatching(/^error: Row 1101, column "Number": .*already taken\n$/),
  ]);
  expect(await count('/Part')).toBe(0);
});

test('JSON and JSON Lines load in any encoding, with every digit of a Long', async () => {
  await server.defineType(
    'Reading',
    { serial: 'Long', at: 'Date', tags: 'StringArray' },
    { views: { data: 'name, serial, at, tags' } },
  );
  const object = '{"Name": "Zoë", "serial": 9007199254740993, "at": "25 March 2024", "tags": ["a,b"]}';
  const list = await load(
    'Reading',
    'list.json',
    iconv.encode(`[\n${object}\n]`, 'utf-16le', { addBOM: true }),
  );
  expect(list).toEqual({ status: 0, output: 'Loaded 1 row into Reading\n', errors: '' });
  await load('Reading', 'lines.ndjson', `${object}\r\n\r\n${object}`);
  const stored = '{"name":"Zoë","serial":9007199254740993,"at":"2024-03-25T00:00:00.000Z","tags":["a,b"]}';
  expect((await admin.get('/Reading/data')).text).toContain(`[${stored},${stored},${stored}]`);

  expect((await load('Reading', 'cut.json', `[${object},${object}`)).errors).toContain(
    'ends before it is complete',
  );
  expect((await load('Reading', 'odd.jsonl', `${object}\n{"colour": 1}`)).errors).toContain(
    'Row 2, column "colour"',
  );
  expect(await count('/Reading')).toBe(3);
});

test('hooks run once for each row, and see links to later rows', async () => {
  await server.defineType('Receipt');
  await server.defineType(
    'Step',
    { number: UNIQUE_INTEGER },
    {
      methods: {
        onCreate:
          "if(equal(this.name, 'bad'), error('name', 'is_bad'), set(this, 'name', concat(this.name, '>', this.next.name)))",
        afterCreate: "if(lt(this.number, 3), create('Receipt', 'name', this.name))",
      },
    },
  );
  await server.relate('Step.next', '*:1', 'Step.previous');
  const steps = (third) =>
    csv('number,name,next', 600, (row) => `${row},${row === 3 ? third : row},${row === 1 ? 600 : ''}`);
  expect((await load('Step', 'bad.csv', steps('bad'))).errors).toContain('Row 4, column "name"');
  expect([await count('/Step'), await count('/Receipt')]).toEqual([0, 0]);
  expect((await load('Step', 'steps.csv', steps('3'))).status).toBe(0);
  expect(await admin.names('/Receipt')).toEqual(['1>600', '2>']);
});

describe('--create-type', () => {
  test('infers kinds that keep every value', async () => {
    const file = [
      'Customers 2024',
      'ID;Name;Postal Code;Größe;Visits;Serial;Born;Active;Type;Phone;Remark',
      '1;Bjørn;1234;1,234;7;5;03/04/1980;yes;private;+4722;1',
      '2;Zoë;0171;1,75;-2;9007199254740993;25/12/1975;no;trade;5;n/a',
    ].join('\r\n');
    const { output, errors } = await load(
      'Client',
      'clients.csv',
      iconv.encode(file, 'windows-1252'),
      '--create-type',
    );
    expect(errors).toMatch(/^note: Row 1 .*\nnote: .*windows-1252.*\nnote: .*"Remark".*"n\/a" in row 4.*\n$/);
    expect(output.split(/\n */).slice(1, -2)).toEqual([
      ...[
        'clientId: Integer, unique',
        'name: String',
        'postalCode: String',
        'grosse: Double',
        'visits: Integer',
        'serial: Long',
      ],
      ...['born: Date', 'active: Boolean', 'clientType: String', 'phone: String', 'remark: String'],
    ]);
    expect(await admin.data('{ clients { postalCode grosse serial born active phone } }')).toEqual({
      clients: [
        {
          postalCode: '1234',
          grosse: 1.234,
          serial: '5',
          born: '1980-04-03T00:00:00.000Z',
          active: true,
          phone: '+4722',
        },
        {
          postalCode: '0171',
          grosse: 1.75,
          serial: '9007199254740993',
          born: '1975-12-25T00:00:00.000Z',
          active: false,
          phone: '5',
        },
      ],
    });
  });

  test('leaves no type behind if the load fails, and names the option that helps', async () => {
    const file = 'code,due\nA,03/04/2024';
    const { errors } = await load('Bill', 'bills.csv', file, '--create-type');
    expect(errors).toMatch(/Row 2, column "due": "03\/04\/2024" .* --date-order dmy/);
    expect(await admin.names('/SchemaNode')).not.toContain('Bill');
    await load('Bill', 'bills.csv', file, '--create-type', '--date-order', 'mdy');
    expect(await admin.read('/Bill')).toMatchObject([{ code: 'A', due: '2024-03-04T00:00:00.000Z' }]);
  });
});

(hasChinook ? test : test.skip)('Chinook loads from its CSV files, links included', async () => {
  const tables = {
    ...Object.fromEntries(
      ['Artist', 'Genre', 'MediaType', 'Album', 'Track', 'Playlist'].map((table) => [table, []]),
    ),
    Employee: ['--link', 'ReportsTo=Employee'],
    Customer: ['--link', 'SupportRepId=Employee'],
    Invoice: [],
    InvoiceLine: [],
  };
  for (const [table, options] of Object.entries(tables)) {
    const run = await loadPath(table, join(CHINOOK_FOLDER, `${table}.csv`), '--create-type', ...options);
    expect([run.errors, await count(`/${table}`)]).toEqual(['', rowsOf(table).length]);
  }
  await server.relate('Playlist.tracks', '*:*', 'Track.playlists');
  await loadPath('PlaylistTRACKSTrack', join(CHINOOK_FOLDER, 'PlaylistTrack.csv'));
  expect(await count('/PlaylistTRACKSTrack')).toBe(rowsOf('PlaylistTrack').length);

  const { tracks, customers } = await admin.data(`{
    tracks { trackId name unitPrice album { albumId } playlists { playlistId } }
    customers(where: { postalCode: { eq: "0171" } }) { phone supportRep { lastName reportsTo { lastName } } }
  }`);
  expect(
    tracks.map(({ trackId, name, unitPrice, album }) => [trackId, name, unitPrice, album.albumId].join()),
  ).toEqual(
    rowsOf('Track').map(({ TrackId, Name, UnitPrice, AlbumId }) =>
      [TrackId, Name, UnitPrice, AlbumId].join(),
    ),
  );
  expect(tracks[0].playlists.map(({ playlistId }) => playlistId)).toEqual([1, 8, 17]);
  expect(customers).toEqual([
    { phone: '+47 22 44 22 22', supportRep: { lastName: 'Park', reportsTo: { lastName: 'Edwards' } } },
  ]);
});

test("a row does not take another row's to-one link", async () => {
  await server.defineType('Desk', { number: UNIQUE_INTEGER });
  await server.defineType('Clerk');
  await server.relate('Clerk.desk', '1:1', 'Desk.clerk');
  await admin.create('Desk', { number: 1 });
  const { errors } = await load('Clerk', 'clerks.csv', 'name,desk.number\na,1\nb,1');
  expect([errors, await count('/Clerk')]).toEqual([
    expect.stringMatching(/^error: Row 3, column "desk.number": .*another link/),
    0,
  ]);
});
