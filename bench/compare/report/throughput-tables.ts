import { median } from '../../support';
import { TARGETS } from '../targets';
import { WORKLOADS } from '../workloads';
import { atLeast, figure, pluck, ratios, spread, table } from './figures';

const GOALS = [
  {
    api: 'graphql',
    title: 'the faster PostGraphile',
    of: ['postgraphile4-graphql', 'postgraphile5-graphql'],
    least: 1.5,
  },
  { api: 'graphql', title: "Parse Server's GraphQL", of: ['parse-graphql'], least: 5 },
  { api: 'graphql', title: "Directus's GraphQL", of: ['directus-graphql'], least: 10 },
  { api: 'rest', title: 'the floor', of: ['floor-rest'], least: 0.5 },
];

export const titleOf = (name) => TARGETS.find((target) => target.name === name).title;

export function throughputTables(results) {
  const workloads = Object.values(results);
  const titles = Object.keys(results).map((workload) => WORKLOADS[workload].title);
  const names = Object.keys(workloads[0]);
  const rows = (cellOf) => names.map((name) => [titleOf(name), ...workloads.map((all) => cellOf(all[name]))]);
  const middle = (rounds, key) => figure(median(pluck(rounds, key)));
  const memoryOf = (name) => Math.max(...workloads.flatMap((all) => pluck(all[name], 'megabytes')));
  const goals = goalRows(workloads, names);
  return [
    'Requests a second:',
    table(
      ['Server', ...titles],
      rows((rounds) => spread(pluck(rounds, 'perSecond'))),
    ),
    ...(goals.length > 0 ? [table(['Server', 'Over', 'Target', ...titles], goals, 2)] : []),
    'The 99th percentile of latency in milliseconds, and the most memory after a round:',
    table(
      ['Server', ...titles, 'MB'],
      rows((rounds) => middle(rounds, 'p99Ms')).map((row, index) => [...row, figure(memoryOf(names[index]))]),
    ),
    'Microseconds of CPU for a request, in the server + in PostgreSQL:',
    table(
      ['Server', ...titles],
      rows((rounds) => `${middle(rounds, 'serverCpu')} + ${middle(rounds, 'postgresCpu')}`),
    ),
  ];
}

function goalRows(workloads, names) {
  const rowFor = (own, { title, of, least }) => {
    const cells = workloads.map((all) => {
      const [fastest] = of.map((name) => pluck(all[name], 'perSecond')).sort((a, b) => median(b) - median(a));
      return atLeast(least, ratios(pluck(all[own], 'perSecond'), fastest));
    });
    return [titleOf(own), title, least, ...cells];
  };
  return names
    .filter((name) => name.startsWith('schemagate'))
    .flatMap((own) =>
      GOALS.filter(({ api, of }) => own.endsWith(api) && of.every((name) => names.includes(name))).map(
        (goal) => rowFor(own, goal),
      ),
    );
}
