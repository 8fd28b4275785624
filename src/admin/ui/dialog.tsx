import { X } from 'lucide-react';
import { createContext, type ReactNode, use, useEffect, useState } from 'react';
import { IconButton } from './button';
import { ask } from './confirm';
import { Modal, type ModalSize } from './modal';

/** One entry for each form of a dialog that has changes. */
const Unsaved = createContext(new Set<object>());

function leave(unsaved: ReadonlySet<object>, go: () => void): void {
  if (unsaved.size === 0) return go();
  const question = { title: 'Discard your changes?', body: 'They have not been saved.', action: 'Discard' };
  void ask(question).then((yes) => yes && go());
}

/** Runs something that would drop what was typed into the dialog, after asking. */
export function useLeave(): (go: () => void) => void {
  const unsaved = use(Unsaved);
  return (go) => leave(unsaved, go);
}

export function useUnsaved(isDirty: boolean): void {
  const unsaved = use(Unsaved);
  useEffect(() => {
    if (!isDirty) return;
    const warn = (event: Event): void => event.preventDefault();
    unsaved.add(warn);
    addEventListener('beforeunload', warn);
    return () => {
      unsaved.delete(warn);
      removeEventListener('beforeunload', warn);
    };
  }, [unsaved, isDirty]);
}

interface Props {
  readonly title: string;
  readonly subtitle?: ReactNode;
  readonly actions?: ReactNode;
  readonly size?: ModalSize;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

export function Dialog({ title, subtitle, actions, size = 'medium', onClose, children }: Props): ReactNode {
  const [unsaved] = useState(() => new Set<object>());
  const close = (): void => leave(unsaved, onClose);
  return (
    <Unsaved value={unsaved}>
      <Modal label={title} size={size} onDismiss={close}>
        <header>
          <div className="titles">
            <h2>{title}</h2>
            {subtitle && <p>{subtitle}</p>}
          </div>
          {actions}
          <IconButton icon={X} label="Close" onClick={close} />
        </header>
        {children}
      </Modal>
    </Unsaved>
  );
}
