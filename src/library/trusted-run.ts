import { RequestError } from '../operation/errors';
import { limitExceeded } from '../operation/limits';
import { AssertionFailure, type Run } from '../scripting/run';
import { ScriptError } from '../scripting/values';
import { dataAccess, fromProgram, toProgram } from './data-access';
import { type MethodContext, Refusal, type TrustedMethod } from './method-types';

/**
 * One call of a trusted method. Unlike a script it is asynchronous and cannot be stopped, so its uses of the data
 * are put in line, and refused once the call is over.
 */
export class TrustedRun {
  private line: Promise<unknown> = Promise.resolve();
  private hasReturned = false;
  private isOver = false;
  /** What fails the request even if the method catches it, or does not wait for it. */
  private failure: { readonly error: unknown } | undefined;

  constructor(private readonly run: Run) {}

  async execute(method: TrustedMethod): Promise<unknown> {
    let timer: NodeJS.Timeout | undefined;
    const timeUp = new Promise<never>((_resolve, reject) => {
      const error = (): Error => limitExceeded(this.run.scope.request.limits, 'maxScriptMilliseconds');
      timer = setTimeout(() => reject(error()), this.run.remainingMs);
    });
    const outcome = await Promise.race([this.call(method), timeUp]).then(
      (result) => ({ result }),
      (error: unknown) => ({ error: reportable(error) }),
    );
    clearTimeout(timer);
    this.isOver = true;
    await this.line;
    const ending = this.failure ?? outcome;
    if ('error' in ending) throw ending.error;
    return ending.result;
  }

  private async call(method: TrustedMethod): Promise<unknown> {
    const { run } = this;
    const context = {
      ...(toProgram({ self: run.self, args: run.parameters, me: run.lookUp('me') }) as MethodContext),
      data: dataAccess(run, (work) => this.step(work)),
      privileged: dataAccess(run, (work) => this.step(() => run.privileged(work))),
    };
    const result = await method.run(context);
    this.hasReturned = true;
    await this.line;
    return fromProgram(result);
  }

  private step<T>(work: () => Promise<T>): Promise<T> {
    const result = this.line.then(async () => {
      if (this.isOver) throw new Error(`The call of ${this.run.label} is over`);
      if (this.failure) throw this.failure.error;
      try {
        this.run.assertTimeLeft();
        return await work();
      } catch (error) {
        if (this.hasReturned || !this.run.mayCatch(error)) this.failure = { error };
        throw error;
      }
    });
    this.line = result.catch(() => undefined);
    return result;
  }
}

/** The program's own errors are treated like a script's: they are logged, and the caller learns nothing of them. */
function reportable(error: unknown): unknown {
  if (error instanceof Refusal)
    return new AssertionFailure(error.status, error.message, error.problem && [{ ...error.problem }]);
  if (error instanceof RequestError || error instanceof ScriptError) return error;
  return new ScriptError((error as Error | null)?.stack ?? String(error));
}
