import type { ReadScope } from '../engine/read/scope';
import { type Invocation, ScriptFailure, type Scripting } from '../engine/scripts';
import { isTransaction } from '../engine/write/transaction';
import { RequestError, StaleModel } from '../operation/errors';
import { assertWithin, type Limits } from '../operation/limits';
import { FUNCTIONS, PREDICATES, spellingsOf } from './functions';
import { Conversation } from './javascript/conversation';
import { SandboxPool } from './javascript/sandbox-pool';
import { type Program, programOf } from './language';
import type { QueryParser } from './query-parser';
import { AssertionFailure, Run, RunFamily } from './run';
import { Interpreter } from './structr-script/interpreter';
import { unknownCallsIn } from './unknown-calls';
import { refusalLines, ScriptError } from './values';

/** Runs scripts in both languages, within the limits. */
export class ScriptRunner implements Scripting {
  private readonly pool: SandboxPool;

  constructor(
    private readonly limits: Limits,
    private readonly parseQuery: QueryParser,
  ) {
    const setup = { functions: FUNCTIONS.flatMap(spellingsOf), predicates: PREDICATES.flatMap(spellingsOf) };
    this.pool = new SandboxPool(limits.maxScriptMegabytes, JSON.stringify(setup));
  }

  checkSyntax(source: string): void {
    programOf(source);
  }

  unknownCalls(source: string): string[] {
    return unknownCallsIn(programOf(source));
  }

  async run(scope: ReadScope, invocation: Invocation): Promise<unknown> {
    const parent = scope.running instanceof Run ? scope.running : undefined;
    const cause = parent ?? invocation.hook?.cause;
    const clock = cause?.clock ?? { remainingMs: this.limits.maxScriptMilliseconds };
    const family = parent?.family ?? new RunFamily(performance.now() + clock.remainingMs, this.parseQuery);
    const run = new Run(scope, invocation, family, (cause?.depth ?? 0) + 1, clock);
    try {
      assertWithin(this.limits, 'maxScriptDepth', run.depth);
      run.assertTimeLeft();
      const { implementation, source } = invocation.script;
      const result = await (implementation?.(run as never) ?? this.execute(run, programOf(source)));
      if (!parent && family.problems.length > 0) throw new ScriptFailure(family.problems);
      return result;
    } catch (error) {
      throw reported(run, error, parent === undefined, invocation.hook !== undefined);
    } finally {
      if (!parent) clock.remainingMs = run.remainingMs;
    }
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private execute(run: Run, program: Program): Promise<unknown> {
    if (program.language === 'structrScript') return new Interpreter(run).evaluate(program.expression);
    const { family } = run;
    if (family.conversation) return family.conversation.run(run, program.code);
    const askedAt = performance.now();
    return this.pool.use(isTransaction(run.scope), async (sandbox) => {
      // Waiting for a worker is not the script's doing.
      family.deadline += performance.now() - askedAt;
      const conversation = (family.conversation = new Conversation(sandbox));
      try {
        return await conversation.run(run, program.code);
      } finally {
        family.conversation = undefined;
        await conversation.finish();
      }
    });
  }
}

function reported(
  { scope, label, family }: Run,
  error: unknown,
  isOutermost: boolean,
  isHook: boolean,
): unknown {
  const { log } = scope.request;
  const isIntended =
    error instanceof ScriptFailure || error instanceof AssertionFailure || error instanceof StaleModel;
  if (error instanceof RequestError && !isIntended && isOutermost) {
    log.warn({ method: label, line: refusalLines.get(error), error: error.message }, 'Script failed');
    // A hook may run for a neighbour that the caller cannot read, and must not name it.
    if (isHook && error.status === 404) return new ScriptFailure([], error.message);
  }
  if (!(error instanceof ScriptError)) return error;
  log.warn({ method: label, line: error.line, error: error.message }, 'Script failed');
  const failure = new ScriptFailure(family.problems, error.message);
  if (family.fatal.has(error)) family.fatal.add(failure);
  return failure;
}
