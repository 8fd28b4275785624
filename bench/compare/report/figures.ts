import { median } from '../../support';

export const figure = (value) =>
  value.toLocaleString('en', value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });

/** The median, with the least and the greatest. */
export function spread(values) {
  const range = `${figure(Math.min(...values))} to ${figure(Math.max(...values))}`;
  return figure(median(values)) + (values.length > 1 ? ` (${range})` : '');
}

export const ratios = (above, below) => above.map((value, round) => value / below[round]);
export const pluck = (rounds, key) => rounds.map((round) => round[key]);

export const verdict = (isMet) => (isMet ? 'met' : '**missed**');
export const atLeast = (bound, values) => `${spread(values)}, ${verdict(median(values) >= bound)}`;
export const atMost = (bound, values) => `${spread(values)}, ${verdict(median(values) <= bound)}`;

/** The first columns hold words, and the others figures. */
export function table(head, rows, wordColumns = 1) {
  const rule = head.map((_title, column) => (column < wordColumns ? '---' : '--:'));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
