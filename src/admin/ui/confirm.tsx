import type { ReactNode } from 'react';
import { createStore, useStore } from '../state/store';
import { Button } from './button';
import { Modal } from './modal';

interface Question {
  readonly title: string;
  readonly body: ReactNode;
  readonly action: string;
}

/** The user said no. It ends an action without an error. */
export class Declined extends Error {}

const open = createStore<(Question & { answer: (yes: boolean) => void }) | undefined>(undefined);

export function ask(question: Question): Promise<boolean> {
  open.get()?.answer(false);
  return new Promise((resolve) =>
    open.set({
      ...question,
      answer(yes) {
        open.set(undefined);
        resolve(yes);
      },
    }),
  );
}

export async function confirm(question: Question): Promise<void> {
  if (!(await ask(question))) throw new Declined();
}

export function Questions(): ReactNode {
  const question = useStore(open);
  if (!question) return null;
  const { title, body, action, answer } = question;
  return (
    <Modal key={title} label={title} size="small" onDismiss={() => answer(false)}>
      <header>
        <h2>{title}</h2>
      </header>
      <div className="dialog-body">{body}</div>
      <footer>
        <Button data-autofocus onClick={() => answer(false)}>
          Cancel
        </Button>
        <Button tone="danger" onClick={() => answer(true)}>
          {action}
        </Button>
      </footer>
    </Modal>
  );
}
