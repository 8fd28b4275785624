import { isRecord } from '../model/collections';
import { isId } from '../model/ids';
import { isStorableText } from '../model/kinds/string';
import { quote } from '../model/problem';
import { type RequestError, unprocessable } from '../operation/errors';

export type JsonObject = Readonly<Record<string, unknown>>;

export function invalidDeployment(place: string, reason: string): RequestError {
  return unprocessable(`${place}: ${reason}`, { token: 'invalid_deployment', place, detail: reason });
}

/** What the file system refuses is for the operator to mend, and no fault of the server. */
export async function withFileErrors<T>(place: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const { syscall, path, message } = error as NodeJS.ErrnoException;
    throw syscall && path ? invalidDeployment(place, message) : error;
  }
}

/** Whether a value says no more than its absence would. */
export function isBlank(value: unknown): boolean {
  if (value === undefined || value === null) return true;
  return typeof value === 'object' ? Object.keys(value).length === 0 : value === false || value === '';
}

/** Structr 6 can write ids with dashes. */
export function idFrom(value: unknown, place: string): string {
  const id = typeof value === 'string' ? value.replaceAll('-', '').toLowerCase() : value;
  if (isId(id)) return id;
  throw invalidDeployment(place, `${quote(value)} is not an id of 32 hexadecimal digits`);
}

/** A JSON object from a deployment. It checks each value that is read, and knows which ones never were. */
export class Fields {
  readonly raw: JsonObject;
  private readonly seen = new Set<string>();

  constructor(
    value: unknown,
    readonly place: string,
  ) {
    if (!isRecord(value)) throw invalidDeployment(place, `expected an object, not ${quote(value)}`);
    this.raw = value;
  }

  static listOf(value: unknown, place: string): Fields[] {
    if (!Array.isArray(value)) throw invalidDeployment(place, `expected a list, not ${quote(value)}`);
    return value.map((item, index) => new Fields(item, `${place}, entry ${index + 1}`));
  }

  has(key: string): boolean {
    return Object.hasOwn(this.raw, key);
  }

  get(key: string): unknown {
    this.seen.add(key);
    return this.has(key) ? (this.raw[key] ?? undefined) : undefined;
  }

  ignore(...keys: readonly string[]): void {
    for (const key of keys) this.seen.add(key);
  }

  /** Structr writes `""` where there is no value. */
  text(key: string): string | null {
    const value = this.get(key) ?? '';
    if (typeof value === 'string')
      return isStorableText(value) ? value || null : this.refuse(key, 'text without NUL');
    return typeof value === 'number' || typeof value === 'boolean' ? String(value) : this.refuse(key, 'text');
  }

  requiredText(key: string): string {
    return this.text(key) ?? this.refuse(key, 'text');
  }

  flag(key: string): boolean {
    const value = this.get(key) ?? false;
    return typeof value === 'boolean' ? value : this.refuse(key, 'true or false');
  }

  id(key: string): string | undefined {
    const value = this.get(key);
    return value === undefined ? undefined : idFrom(value, `${this.place}, ${key}`);
  }

  /** A list, or text with commas. */
  texts(key: string): string[] {
    const value = this.get(key) ?? [];
    const items: unknown = typeof value === 'string' ? value.split(',') : value;
    if (!Array.isArray(items) || !items.every((item) => typeof item === 'string'))
      return this.refuse(key, 'a list of texts');
    return items.map((item) => item.trim()).filter(Boolean);
  }

  choice<T>(key: string, choices: Readonly<Record<string, T>>, absent: NoInfer<T>): T {
    const word = this.text(key);
    if (word === null) return absent;
    const [, chosen] =
      Object.entries(choices).find(([one]) => one.toLowerCase() === word.toLowerCase()) ?? [];
    return chosen ?? this.refuse(key, `one of ${Object.keys(choices).join(', ')}`);
  }

  object(key: string): Fields {
    return new Fields(this.get(key) ?? {}, `${this.place}, ${key}`);
  }

  list(key: string): Fields[] {
    return Fields.listOf(this.get(key) ?? [], `${this.place}, ${key}`);
  }

  /** The values of a map whose values are objects. */
  members(): [name: string, fields: Fields][] {
    return Object.keys(this.raw).map((key) => [key, this.object(key)]);
  }

  /** What says something and was never read, or is named. */
  remainder(named: readonly string[] = []): JsonObject {
    const isLeft = (key: string): boolean => !this.seen.has(key) || named.includes(key);
    return Object.fromEntries(
      Object.entries(this.raw).filter(([key, value]) => isLeft(key) && !isBlank(value)),
    );
  }

  fault(reason: string): RequestError {
    return invalidDeployment(this.place, reason);
  }

  private refuse(key: string, expected: string): never {
    throw this.fault(`${key} must be ${expected}, not ${quote(this.raw[key])}`);
  }
}
