import { median } from '../../support';
import { WORKLOADS } from '../workloads';
import { figure, pluck } from './figures';
import { titleOf } from './throughput-tables';

const [LABELS, PANEL, BAR, ROW, TOP] = [240, 170, 112, 24, 58];

const colourOf = (name) =>
  name.startsWith('schemagate') ? '#1f6feb' : name.startsWith('floor') ? '#c9ced6' : '#7d8590';
const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;

/** One panel for each workload, with its own scale. A bar is the median, and its line spans the rounds. */
function panel(workload, targets, left) {
  const speeds = Object.entries(targets).map(([name, rounds]) => [name, pluck(rounds, 'perSecond')]);
  const most = Math.max(...speeds.flatMap(([, values]) => values));
  const lengthOf = (value) => Math.round((value / most) * BAR);
  const bars = speeds.flatMap(([name, values], row) => {
    const y = TOP + row * ROW;
    const [from, to] = [Math.min(...values), Math.max(...values)].map((value) => left + lengthOf(value));
    return [
      `<rect x="${left}" y="${y}" width="${lengthOf(median(values))}" height="16" fill="${colourOf(name)}"/>`,
      `<path d="M${from} ${y + 8}H${to}" stroke="#1f2328"/>`,
      text(to + 5, y + 12, figure(median(values))),
    ];
  });
  return [text(left, TOP - 10, WORKLOADS[workload].title, 'font-weight="bold"'), ...bars];
}

export function chartOf(results) {
  const workloads = Object.entries(results);
  const names = Object.keys(workloads[0][1]);
  const [width, height] = [LABELS + PANEL * workloads.length, TOP + ROW * names.length + 8];
  const title = 'Requests a second: the median, and the range of the rounds';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`,
    ' role="img" font-family="sans-serif" font-size="12" fill="#1f2328">',
    `<title>${title}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(12, 22, title, 'font-size="14"'),
    ...names.map((name, row) => text(LABELS - 10, TOP + row * ROW + 12, titleOf(name), 'text-anchor="end"')),
    ...workloads.flatMap(([workload, targets], column) => panel(workload, targets, LABELS + column * PANEL)),
    '</svg>\n',
  ].join('\n');
}
