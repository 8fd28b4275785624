import { createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createDatabase } from '../test/support/database';
import { runCommand, serveInProcess } from '../test/support/process';
import { numbered } from '../test/support/server';
import { DATABASE_NAME, millisecondsOf } from './support';

const ROWS = Number(process.env.ROWS ?? 1_000_000);
const SHOPS = 100;
const WITH_LINKS = process.env.LINKS === '1';

function* lines() {
  yield `number,name,postalCode,quantity,price,soldAt${WITH_LINKS ? ',shop.code' : ''}\n`;
  for (let row = 1; row <= ROWS; row++) {
    const [postalCode, soldAt] = [
      String(row % 9973).padStart(5, '0'),
      new Date(1.7e12 + row * 6e4).toISOString(),
    ];
    const shop = WITH_LINKS ? `,S${row % SHOPS}` : '';
    yield `${row},"Sale ${row}, paid",${postalCode},${row % 50},${(row % 10_000) / 100},${soldAt}${shop}\n`;
  }
}

async function defineTypes(server) {
  await server.defineType('Sale', {
    number: { propertyType: 'Integer', unique: true },
    postalCode: 'String',
    quantity: { propertyType: 'Integer', notNull: true },
    price: 'Double',
    soldAt: 'Date',
  });
  await server.defineType('Shop', { code: { propertyType: 'String', unique: true } });
  await server.relate('Sale.shop', '*:1', 'Shop.sales');
  await server.admin.create(
    'Shop',
    numbered(SHOPS, (index) => ({ code: `S${index}` })),
  );
}

async function measure(server, database, file) {
  await defineTypes(server);
  await pipeline(lines, createWriteStream(file));
  const env = {
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --require "${join(__dirname, 'report-usage.js')}"`,
  };
  let run;
  const seconds =
    (await millisecondsOf(
      async () => (run = await runCommand(['load', 'Sale', file, '--database', database], env)),
    )) / 1000;
  const stored = (await server.admin.get('/Sale?_pageSize=1&_forceResultCount')).body.result_count;
  if (run.status !== 0 || stored !== ROWS)
    throw new Error(`${stored} of ${ROWS} rows were loaded: ${run.errors}`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(run.output.trim().split('\n').at(-1));
  const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
  console.log(
    `${DATABASE_NAME}: ${ROWS} rows${WITH_LINKS ? ' with a link each' : ''} in ${seconds.toFixed(1)} s, ${Math.round(ROWS / seconds)} a second; ` +
      `the command used ${cpuSeconds.toFixed(1)} s of CPU and at most ${Math.round((maxRSS * 1024) / 1e6)} MB`,
  );
}

async function main() {
  const folder = mkdtempSync(join(tmpdir(), 'schemagate-rows-'));
  const store = await createDatabase();
  const server = await serveInProcess(store.database);
  try {
    await measure(server, store.database, join(folder, 'sales.csv'));
  } finally {
    await server.kill();
    await store.drop();
    rmSync(folder, { recursive: true });
  }
}

main();
