import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';

/** The Chinook sample database (MIT, Luis Rocha) as one CSV file per table. It is not part of this project. */
export const CHINOOK_FOLDER = process.env.CHINOOK_FOLDER ?? join(__dirname, '../../../shared/data/chinook');
export const hasChinook = existsSync(join(CHINOOK_FOLDER, 'Track.csv'));

// In an order in which every foreign key points back.
const TABLES = [
  'Artist',
  'Genre',
  'MediaType',
  'Album',
  'Track',
  'Playlist',
  'Employee',
  'Customer',
  'Invoice',
  'InvoiceLine',
];
const KINDS = {
  Milliseconds: 'Integer',
  Quantity: 'Integer',
  Bytes: 'Long',
  UnitPrice: 'Double',
  Total: 'Double',
  BirthDate: 'Date',
  HireDate: 'Date',
  InvoiceDate: 'Date',
};
const EMPLOYEE_KEYS = { ReportsTo: ['manager', 'reports'], SupportRepId: ['supportRep', 'customers'] };

const lowerFirst = (name) => name[0].toLowerCase() + name.slice(1);

export const idOf = (table, key) => createHash('sha256').update(`${table}/${key}`).digest('hex').slice(0, 32);
export const rowsOf = (table) => parse(readFileSync(join(CHINOOK_FOLDER, `${table}.csv`)), { columns: true });

function foreignKeyOf(table, column) {
  if (column in EMPLOYEE_KEYS)
    return { target: 'Employee', name: EMPLOYEE_KEYS[column][0], inverse: EMPLOYEE_KEYS[column][1] };
  const target = column.replace(/Id$/, '');
  return target !== table && TABLES.includes(target)
    ? { target, name: lowerFirst(target), inverse: `${lowerFirst(table)}s` }
    : undefined;
}

async function defineTable(server, table, columns) {
  const attributes = columns
    .filter((column) => !foreignKeyOf(table, column))
    .map((column) => [
      lowerFirst(column),
      column === `${table}Id` ? { propertyType: 'Integer', unique: true } : (KINDS[column] ?? 'String'),
    ]);
  await server.defineType(table, Object.fromEntries(attributes));
  for (const key of columns.flatMap((column) => foreignKeyOf(table, column) ?? [])) {
    await server.relate(`${table}.${key.name}`, '*:1', `${key.target}.${key.inverse}`);
  }
}

function inputOf(table, row) {
  const entries = Object.entries(row)
    .filter(([, text]) => text !== '')
    .map(([column, text]) => {
      const key = foreignKeyOf(table, column);
      if (key) return [key.name, idOf(key.target, text)];
      return [lowerFirst(column), KINDS[column] === 'Date' ? `${text.replace(' ', 'T')}Z` : text];
    });
  return { id: idOf(table, row[`${table}Id`]), ...Object.fromEntries(entries) };
}

/** Models and loads every table through the API. `extraOf` adds to a row's input. Returns the number of rows. */
export async function loadChinook(server, extraOf = () => ({})) {
  let count = 0;
  for (const table of TABLES) {
    const rows = rowsOf(table);
    await defineTable(server, table, Object.keys(rows[0]));
    await server.admin.create(
      table,
      rows.map((row) => ({ ...inputOf(table, row), ...extraOf(table, row) })),
    );
    count += rows.length;
  }
  await server.relate('Playlist.tracks', '*:*', 'Track.playlists');
  const links = rowsOf('PlaylistTrack').map((row) => ({
    sourceId: idOf('Playlist', row.PlaylistId),
    targetId: idOf('Track', row.TrackId),
  }));
  await server.admin.create('PlaylistTRACKSTrack', links);
  return count + links.length;
}
