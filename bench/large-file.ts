// Uploads and downloads a file of the default limit's size, while another client keeps writing.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { DATABASE_NAME, megabytesOf, millisecondsOf, withServer } from './support';

const PIECE = randomBytes(2 ** 20);
const PIECES = 1024;

async function send(url, method, headers, pieces = []) {
  const outgoing = request(url, { method, headers });
  Readable.from(pieces).pipe(outgoing);
  const [response] = await once(outgoing, 'response');
  if (response.statusCode !== 200) throw new Error(`${method} answered ${response.statusCode}`);
  const hash = createHash('sha256');
  for await (const piece of response) hash.update(piece);
  return hash.digest('hex');
}

withServer(async ({ admin, url: base, running }) => {
  const id = await admin.create('File', { name: 'large' });
  const url = `${base}/structr/rest/File/${id}/_content`;
  const before = megabytesOf(running.child.pid, 'VmHWM');
  let isUploading = true;
  let longestWait = 0;
  const writing = (async () => {
    for (; isUploading; await sleep(100))
      longestWait = Math.max(
        longestWait,
        await millisecondsOf(() => admin.create('Localization', { locale: 'en' })),
      );
  })();
  const upload = await millisecondsOf(() => send(url, 'PUT', admin.headers, Array(PIECES).fill(PIECE)));
  isUploading = false;
  await writing;
  const { checksum } = await admin.read(`/File/${id}/ui`);
  const download = await millisecondsOf(async () => {
    if ((await send(url, 'GET', admin.headers)) !== checksum) throw new Error('Other bytes came back');
  });
  const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`;
  console.log(
    `${DATABASE_NAME}: upload ${seconds(upload)}, download ${seconds(download)}, longest other write ${seconds(longestWait)}, ` +
      `peak memory ${megabytesOf(running.child.pid, 'VmHWM')} MB (${before} MB before)`,
  );
});
