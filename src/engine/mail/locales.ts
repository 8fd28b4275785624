const MAX_PARTS = 8;

/** `de-AT` and `de_at` are one locale. No locale is the empty text. */
export function normalLocale(locale: string | null): string {
  return (locale ?? '').toLowerCase().replaceAll('-', '_');
}

/** The locales to try in turn: `de_at`, then `de`. */
export function fallbacksOf(locale: string | null): string[] {
  const parts = normalLocale(locale).split('_', MAX_PARTS);
  return parts.map((_part, index) => parts.slice(0, parts.length - index).join('_'));
}
