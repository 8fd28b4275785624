import { quote } from '../model/problem';
import { badRequest } from '../operation/errors';

/** Returns the parameters of a query. A misspelled one would otherwise answer another question without a word. */
export function assertParameters(query: string, known: readonly string[]): Partial<Record<string, string>> {
  const parameters = Object.fromEntries(new URLSearchParams(query));
  const stray = Object.keys(parameters).find((key) => !known.includes(key));
  if (stray === undefined) return parameters;
  throw badRequest(`The parameters are ${known.join(', ') || 'none'}, not ${quote(stray)}`, {
    property: stray,
    token: 'invalid_parameter',
  });
}
