import type { Engine } from '../engine';
import type { ReadScope } from '../read/scope';
import { afterHookOf, invocationsOf } from './hooks';
import type { Change } from './journal';

/** Each runs in a transaction of its own. The write is committed, so a failure is logged and goes no further. */
export async function runAfterHooks(
  engine: Engine,
  scope: ReadScope,
  changes: Iterable<Change>,
): Promise<void> {
  for (const change of changes) {
    const hook = afterHookOf(change);
    for (const invocation of hook ? invocationsOf(change, hook) : []) {
      const { id, caller } = change;
      try {
        // The schema may have changed since, so the newest snapshot is used.
        await engine.run((attempt) =>
          engine.transact(attempt, { ...scope, caller }, (transaction) => {
            const type = transaction.model.typesById.get(change.type.id);
            return type
              ? scope.request.scripting.run(transaction, { ...invocation, self: { id, type } })
              : Promise.resolve();
          }),
        );
      } catch (error) {
        scope.request.log.warn(
          { method: invocation.script.label, object: id, error: (error as Error).message },
          'Hook failed after the commit',
        );
      }
    }
  }
}
