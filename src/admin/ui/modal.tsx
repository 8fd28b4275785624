import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { createPortal } from 'react-dom';

export type ModalSize = 'small' | 'medium' | 'large' | 'huge' | 'drawer' | 'palette';

interface Props {
  readonly label: string;
  readonly size: ModalSize;
  readonly onDismiss: () => void;
  readonly children: ReactNode;
}

/** The browser's own modal dialog, which keeps the focus inside and gives it back. */
export function Modal({ label, size, onDismiss, children }: Props): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    (dialog?.querySelector<HTMLElement>('[data-autofocus], .drawer form input') ?? dialog)?.focus();
    return () => dialog?.close();
  }, []);
  return createPortal(
    <dialog
      ref={ref}
      className={`dialog ${size}`}
      aria-label={label}
      tabIndex={-1}
      // React would pass these events on to the components around the portal.
      onClick={(event) => event.stopPropagation()}
      onMouseDown={(event) => event.target === event.currentTarget && isOutside(event) && onDismiss()}
      onKeyDown={(event) => {
        if (event.key !== 'Escape') return;
        event.stopPropagation();
        if (event.defaultPrevented || event.currentTarget.querySelector(':popover-open')) return;
        // Left to the browser, a second Escape would close the dialog without asking us.
        event.preventDefault();
        onDismiss();
      }}
      onCancel={(event) => {
        // A file chooser that is cancelled sends this event too.
        if (event.target !== event.currentTarget) return;
        event.preventDefault();
        onDismiss();
      }}
    >
      {children}
    </dialog>,
    document.body,
  );
}

function isOutside({ currentTarget, clientX, clientY }: React.MouseEvent): boolean {
  const { left, right, top, bottom } = currentTarget.getBoundingClientRect();
  return clientX < left || clientX > right || clientY < top || clientY > bottom;
}
