import { quote } from '../../model/problem';
import { mapLeaves } from '../../operation/script-value';
import { AssertionFailure } from '../run';
import { isNothing, mapFrom, numberOf, ScriptError, textOf } from '../values';
import { define } from './script-function';

const MAX_LOG_TEXT = 10_000;
const MAX_PROBLEMS = 100;

export const CONTROL = [
  define('retrieve(key)', 'The parameter of that name, or else what was stored under it.', (run, key) =>
    run.retrieve(textOf(key)),
  ),
  define(
    'store(key, value)',
    'Keeps a value for the rest of the request. Null removes it.',
    (run, key, value) => {
      const { store } = run.scope.request;
      if (isNothing(value)) return void store.delete(textOf(key));
      run.countMemory(textOf(key) + textOf(value));
      // A function belongs to the run that made it.
      return void store.set(
        textOf(key),
        mapLeaves(value, (leaf) => (typeof leaf === 'function' ? null : leaf)),
      );
    },
  ),
  define(
    'call(name, ...parameters)',
    'Calls a global method with a map, or names and values in turn.',
    (run, name, ...parameters) => run.callGlobal(textOf(name), mapFrom(parameters)),
  ),
  define('call_privileged(name, ...parameters)', '`call` with all rights.', (run, name, ...parameters) =>
    run.privileged(() => run.callGlobal(textOf(name), mapFrom(parameters))),
  ),
  define(
    'error(property, token, detail?)',
    'Records an error and goes on. When the script ends, the request fails with 422 and these entries.',
    ({ family, self }, property, token, detail) => {
      const [key, code, more] = [property, token, detail].map((part) => textOf(part).slice(0, MAX_LOG_TEXT));
      if (family.problems.length < MAX_PROBLEMS)
        family.problems.push({
          type: self?.type.name,
          property: key,
          token: code ?? '',
          detail: more || undefined,
        });
    },
  ),
  define(
    'assert(condition, status, message)',
    'Unless the condition is the Boolean `true`, ends the request at once with that status and message.',
    (_run, condition, status, message) => {
      if (condition === true) return;
      const code = numberOf(status) ?? 0;
      if (!Number.isInteger(code) || code < 400 || code > 599)
        throw new ScriptError(`assert needs a status from 400 to 599, not ${quote(textOf(status))}`);
      throw new AssertionFailure(code, textOf(message).slice(0, MAX_LOG_TEXT));
    },
  ),
  define('log(...values)', "Writes one line to the server's log.", ({ scope, label }, ...values) => {
    const text = values.map((value) => textOf(value).slice(0, MAX_LOG_TEXT)).join('');
    scope.request.log.info({ method: label, text: text.slice(0, MAX_LOG_TEXT) }, 'Script log');
  }),
];
