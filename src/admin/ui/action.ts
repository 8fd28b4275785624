import { useRef, useState } from 'react';
import { Declined } from './confirm';
import { toast } from './toast';

export interface Action {
  readonly isBusy: boolean;
  readonly error: Error | undefined;
  /** Does nothing while the last work still runs. */
  readonly run: (work: () => Promise<unknown>) => void;
}

/** With `toast`, an error is shown at once, for a button that has no form to show it in. */
export function useAction(errors: 'keep' | 'toast' = 'keep'): Action {
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState<Error>();
  const isRunning = useRef(false);
  function run(work: () => Promise<unknown>): void {
    if (isRunning.current) return;
    isRunning.current = true;
    setBusy(true);
    setError(undefined);
    work()
      .catch((failure: Error) => {
        if (failure instanceof Declined) return;
        if (errors === 'toast') toast(failure.message, true);
        else setError(failure);
      })
      .finally(() => {
        isRunning.current = false;
        setBusy(false);
      });
  }
  return { isBusy, error, run };
}
