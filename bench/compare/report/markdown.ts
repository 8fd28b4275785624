import { median } from '../../support';
import { SHAPES } from '../notes';
import { ATTRIBUTES, CLIENTS, READS, TYPES } from '../parts/schema-change';
import { DATABASES } from '../schemagate-process';
import { atMost, figure, pluck, ratios, spread, table, verdict } from './figures';
import { throughputTables, titleOf } from './throughput-tables';

const middle = (values) => figure(median(values));

const SECTIONS = {
  throughput: (results, { rounds, seconds, connections, asyncCommit }) => [
    '### Throughput',
    `${rounds} rounds of ${seconds} s, on ${connections} connections. ` +
      (asyncCommit
        ? 'PostgreSQL commits without waiting for the disk; SQLite waits.'
        : 'Every commit waits for the disk.'),
    ...throughputTables(results),
  ],

  rights: (results) => [
    '### A sorted page of 50 under inherited rights',
    "Rights flow from spaces through binders to notes. The target is at most 3 times an admin's time.",
    table(
      [
        'Database',
        'API',
        'Links',
        'Notes',
        'Admin, ms',
        'Sees half, ms',
        'Over admin',
        'Sees 0.1%, ms',
        'Over admin',
      ],
      results.map(({ database, api, shape, size, admin, half, few }) => [
        DATABASES[database],
        api,
        SHAPES[shape],
        figure(size),
        middle(admin),
        ...[half, few].flatMap((user) => [middle(user), atMost(3, ratios(user, admin))]),
      ]),
      2,
    ),
  ],

  growth: (results, { shapes }) => [
    '### More data',
    `The user who sees half of the notes reads, over ${SHAPES[shapes.at(-1)]} links. ` +
      'The target is at most 1.3 times the time, for ten times the data.',
    table(
      ['Database', 'Read', ...results[0].sizes.map((size) => `Among ${figure(size)}, ms`), 'Ratio'],
      results.map(({ database, read, small, large }) => [
        DATABASES[database],
        read,
        middle(small),
        middle(large),
        atMost(1.3, ratios(large, small)),
      ]),
      2,
    ),
  ],

  'schema-change': (results) => [
    '### Adding an attribute under load',
    `There are ${TYPES} types of ${ATTRIBUTES} attributes, and ${CLIENTS} clients read and write the type that ` +
      `changes. The target is no failed request, and less time than ${READS} single reads under the same load.`,
    table(
      [
        'Database',
        'Change, ms',
        `Over ${READS} reads`,
        `Over ${READS} reads without load`,
        'Failed requests',
      ],
      Object.entries(results).map(([database, { change, reads, idleReads, requests, failed }]) => [
        DATABASES[database],
        spread(change),
        atMost(1, ratios(change, reads)),
        spread(ratios(change, idleReads)),
        `${failed} of ${figure(requests)}, ${verdict(failed === 0)}`,
      ]),
    ),
  ],

  start: (results) => [
    '### Start and idle memory',
    "The target is no more than Parse Server's.",
    table(
      ['Server', 'To the first answer, ms', 'Over Parse', 'Idle, MB', 'Over Parse'],
      Object.entries(results).map(([name, rounds]) => {
        const parse = name === 'parse-rest' ? undefined : results['parse-rest'];
        const cells = (key) => [
          spread(pluck(rounds, key)),
          parse ? atMost(1, ratios(pluck(rounds, key), pluck(parse, key))) : '',
        ];
        return [titleOf(name), ...cells('milliseconds'), ...cells('megabytes')];
      }),
    ),
  ],
};

/** Names the machine once, and again wherever a part ran on another. */
export function markdownOf(parts) {
  let lastMachine;
  const blocks = Object.entries(SECTIONS).flatMap(([name, blocksOf]) => {
    if (!parts[name]) return [];
    const { machine, options, results } = parts[name];
    const preface = machine === lastMachine ? [] : [`Measured on ${machine}.`];
    lastMachine = machine;
    return [...preface, ...blocksOf(results, options)];
  });
  return `${blocks.join('\n\n')}\n`;
}
