import { buildSchema, findBreakingChanges } from 'graphql';
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratchFolders } from './support/folders';

// Additions pass. `npm run snapshots` takes them in, and accepts a break that is meant.

const today = scratchFolders()();
const released = (name) => readFileSync(join(__dirname, 'snapshots', name), 'utf8');
const current = (name) => readFileSync(join(today, name), 'utf8');

beforeAll(() => promisify(execFile)(process.execPath, [join(__dirname, '../scripts/snapshots.js'), today]));

function breaksInSchema(before, after) {
  return findBreakingChanges(buildSchema(before), buildSchema(after)).map(({ description }) => description);
}

/** A line that is gone, or a new one for something that a program must now supply. */
function breaksInExports(before, after) {
  const [old, now] = [before, after].map((text) => text.trim().split('\n'));
  const isKnown = (path) => old.some((line) => line.startsWith(path) && /^\W/.test(line.slice(path.length)));
  function isNewDemand(line) {
    const steps = line.replace(/: .*/, '').split(/(?=[.(])/);
    const firstNew = steps.findIndex((_step, index) => !isKnown(steps.slice(0, index + 1).join('')));
    const isInput = /^(\w*Options|TrustedMethod)\b|\(\d/.test(steps.slice(0, firstNew + 1).join(''));
    return firstNew > 0 && isInput && !steps[firstNew].includes('?');
  }
  return [
    ...old.filter((line) => !now.includes(line)).map((line) => `gone: ${line}`),
    ...now.filter(isNewDemand).map((line) => `demanded: ${line}`),
  ];
}

test.each(['management.graphql', 'sample.graphql'])('%s has no breaking change', (name) => {
  expect(breaksInSchema(released(name), current(name))).toEqual([]);
  const withoutLogout = current(name).replace(/^ {2}logout:/m, '  signOut:');
  expect(breaksInSchema(released(name), withoutLogout)).toEqual(['Mutation.logout was removed.']);
});

test("the library's exports have no breaking change", () => {
  const [before, after] = [released('exports.txt'), current('exports.txt')];
  expect(breaksInExports(before, after)).toEqual([]);
  expect(breaksInExports(before, `${after}ServerOptions.colour?: string\nServer.colour: string`)).toEqual([]);
  expect(
    breaksInExports(
      before,
      `${after.replace('Server.close()', 'Server.stop()')}ServerOptions.colour: string`,
    ),
  ).toEqual(['gone: Server.close() awaited: void', 'demanded: ServerOptions.colour: string']);
});
