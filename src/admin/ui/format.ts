const NUMBER = new Intl.NumberFormat('en');
const RELATIVE = new Intl.RelativeTimeFormat('en');
const STEPS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

export function formatNumber(value: number): string {
  return NUMBER.format(value);
}

export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

/** In UTC, like everything that the server says. */
export function formatDate(iso: string): string {
  return iso.replace(/T00:00:00\.000Z$/, '').replace(/T(\d\d:\d\d:\d\d)\.\d+Z$/, ' $1');
}

export function formatAge(iso: string, now: number): string {
  const age = now - Date.parse(iso);
  const step = STEPS.find(([, length]) => age >= length);
  return step ? RELATIVE.format(-Math.floor(age / step[1]), step[0]) : 'just now';
}

export function upperFirst(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function matches(text: string, search: string): boolean {
  return text.toLowerCase().includes(search.trim().toLowerCase());
}

export function toggled<T>(list: readonly T[], item: T, isIn: boolean): T[] {
  return [...list.filter((other) => other !== item), ...(isIn ? [item] : [])];
}

/** Indents JSON without parsing its numbers, so that a Long keeps all its digits. Other text stays as it is. */
export function indentJson(text: string): string {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  let depth = 0;
  const line = (change: number): string => `\n${'  '.repeat((depth += change))}`;
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[{}[\],:]|\s+/g, (token) => {
    if (token === '{' || token === '[') return token + line(1);
    if (token === '}' || token === ']') return line(-1) + token;
    return token === ',' ? token + line(0) : token === ':' ? ': ' : token.trim();
  });
}
