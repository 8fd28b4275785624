import { isRecord } from '../../model/collections';
import { limitExceeded } from '../../operation/limits';
import { ObjectRef } from '../../operation/script-value';
import { findFunction, findPredicate } from '../functions';
import type { Run } from '../run';
import { type Callback, listOf, mapFrom, refusalLines, ScriptError, textOf } from '../values';
import type { Message, Sandbox } from './sandbox';
import { decode, encode } from './wire';

const ABORT_PATIENCE_MS = 200;

/** What a callback threw, on its way back to the script that can catch it. */
class GuestError extends ScriptError {
  ownNumber: unknown;
}

/** One JavaScript run with all that nests in it. Nested methods use the same worker, so nothing waits for another. */
export class Conversation {
  private readonly errors: Error[] = [];
  private openRuns = 0;

  constructor(private readonly sandbox: Sandbox) {}

  run(run: Run, code: string): Promise<unknown> {
    return this.converse(run, ['run', code, null, encode(run.self)]);
  }

  /** Leaves the worker ready for the next request, or ends it. */
  async finish(): Promise<void> {
    if (this.openRuns === 0 || this.sandbox.isBroken) return;
    const [kind] = await this.sandbox.exchange(['abort'], ABORT_PATIENCE_MS);
    if (kind !== 'ready') await this.sandbox.end();
  }

  private async converse(run: Run, opening: Message): Promise<unknown> {
    const { limits } = run.scope.request;
    const callbackFor =
      (number: unknown): Callback =>
      (data, accumulator) =>
        this.converse(run, ['callback', number, encode([data, accumulator]), encode(run.self)]);
    const valueOf = (wire: unknown): unknown => decode(wire, run.scope.model, callbackFor);
    this.openRuns++;
    for (let message = opening; ;) {
      run.assertTimeLeft();
      const [kind, subject, args] = await this.sandbox.exchange(message, run.remainingMs);
      if (kind === 'ask') {
        message = await this.answer(run, () => perform(run, subject, listOf(valueOf(args))));
        continue;
      }
      if (kind === 'timeout') throw limitExceeded(limits, 'maxScriptMilliseconds');
      if (kind !== 'done' && kind !== 'failed')
        return this.giveUp(run, kind === 'crashed' && /stack/.test(textOf(subject)));
      this.openRuns--;
      if (kind === 'done') return valueOf(subject);
      const failure = isRecord(subject) ? subject : {};
      if (failure.isInternal) return this.giveUp(run, /stack overflow/.test(textOf(failure.text)));
      throw this.errorOf(failure);
    }
  }

  private async answer(run: Run, work: () => Promise<unknown>): Promise<Message> {
    try {
      return ['reply', encode(await work())];
    } catch (error) {
      if (!run.mayCatch(error)) throw error;
      return [
        'throw',
        error.message,
        this.errors.push(error) - 1,
        error instanceof GuestError ? error.ownNumber : null,
      ];
    }
  }

  private errorOf({ text, stack, server, own }: Record<string, unknown>): Error {
    const line = Number(/<input>:(\d+)/.exec(textOf(stack))?.[1]) || undefined;
    const original = typeof server === 'number' ? this.errors[server] : undefined;
    if (original instanceof ScriptError) original.line ??= line;
    else if (original && line && !refusalLines.has(original)) refusalLines.set(original, line);
    return original ?? Object.assign(new GuestError(textOf(text).slice(0, 2000), line), { ownNumber: own });
  }

  // Ending the worker also gives its memory back.
  private async giveUp(run: Run, isTooDeep: boolean): Promise<never> {
    await this.sandbox.end();
    throw limitExceeded(run.scope.request.limits, isTooDeep ? 'maxScriptDepth' : 'maxScriptMegabytes');
  }
}

async function perform(
  run: Run,
  operation: unknown,
  [first, second, third]: readonly unknown[],
): Promise<unknown> {
  if (operation === 'name')
    return { value: run.lookUp(textOf(first)), isMethod: run.scope.model.globalMethods.has(textOf(first)) };
  if (operation === 'method') return run.callMethod(first, textOf(second), mapFrom(listOf(third)));
  if (operation === 'member') {
    if (run.hasMethod(first, textOf(second))) return { isMethod: true };
    const value = await run.member(first, textOf(second));
    const isLinks =
      first instanceof ObjectRef && first.type.attributes.get(textOf(second))?.category === 'remote';
    return { value, isLinks, isList: Array.isArray(value) };
  }
  const found = (operation === 'predicate' ? findPredicate : findFunction)(textOf(first));
  if (!found) throw new ScriptError(`there is no function ${textOf(first)}`);
  return run.callFunction(found, listOf(second));
}
