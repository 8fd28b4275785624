declare module 'pg/lib/utils' {
  /** How pg itself turns a parameter into text or bytes. */
  export function prepareValue(value: unknown): string | Buffer | null;
}
