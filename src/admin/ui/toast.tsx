import { CircleAlert, CircleCheck } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { createStore, useStore } from '../state/store';

const current = createStore<{ text: string; isError: boolean } | undefined>(undefined);

export function toast(text: string, isError = false): void {
  current.set({ text, isError });
}

export function Toasts(): ReactNode {
  const message = useStore(current);
  const ref = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const element = ref.current;
    if (!message) return;
    // Showing it anew puts it above the dialogs that have opened since.
    element?.showPopover();
    const timer = setTimeout(() => current.set(undefined), message.isError ? 8000 : 2500);
    return () => {
      clearTimeout(timer);
      element?.hidePopover();
    };
  }, [message]);
  return (
    <div ref={ref} popover="manual" role="status" className={`toast ${message?.isError ? 'error' : ''}`}>
      {message?.isError ? <CircleAlert size={16} /> : <CircleCheck size={16} />}
      {message?.text}
    </div>
  );
}
