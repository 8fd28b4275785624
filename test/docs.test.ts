import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { parse } from 'yaml';
import { serveOptions } from '../src/cli/options';
import { ADMIN_PASSWORD, serverForEach } from './support/server';

const ROOT = join(__dirname, '..');
const server = serverForEach();

/** The blocks marked `sh tested`. A comment line in one is text that the commands before it must print. */
function examplesIn(page) {
  const blocks = [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```sh tested\n([^]*?)^```/gm)];
  return blocks.map(([, block]) => block).join('');
}

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((file) => `docs/${file}`)];

test.each(pages.filter(examplesIn))('the examples in %s print what it says', async (page) => {
  const examples = examplesIn(page);
  const script = `set -eu\ncurl() { command curl --silent --noproxy '*' "$@"; }\n${examples.replace(/^# .*/gm, 'echo "<next>"')}`;
  const env = { ...process.env, URL: server.url, ADMIN: `admin:${ADMIN_PASSWORD}` };
  const { stdout } = await promisify(execFile)('bash', ['-c', script], { env });
  const expected = [...examples.matchAll(/^# (.*)/gm)].map(([, text]) => expect.stringContaining(text));
  expect(stdout.split('<next>').slice(0, -1)).toEqual(expected);
  expect(expected).not.toHaveLength(0);
});

test('Docker waits for the server to stop for longer than --shutdown-seconds', () => {
  const read = (file) => readFileSync(join(ROOT, file), 'utf8');
  const { defaultValue } = serveOptions().find(({ long }) => long === '--shutdown-seconds');
  const inCompose = /^(\d+)s$/.exec(parse(read('compose.yaml')).services.schemagate.stop_grace_period);
  const inManual = /^docker run .*--stop-timeout (\d+)/m.exec(read('docs/install.md'));
  for (const match of [inCompose, inManual]) expect(Number(match?.[1])).toBeGreaterThan(defaultValue);
});
