import { useSyncExternalStore } from 'react';

export interface Store<T> {
  readonly get: () => T;
  readonly set: (value: T) => void;
  readonly subscribe: (listener: () => void) => () => void;
}

/** A value that lives until the page is left. */
export function createStore<T>(value: T): Store<T> {
  const listeners = new Set<() => void>();
  return {
    get: () => value,
    set(next) {
      value = next;
      for (const listener of listeners) listener();
    },
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

/** A value that this browser remembers, if it allows storage. */
export function createSetting<T>(name: string, fallback: T): Store<T> {
  const key = `schemagate.${name}`;
  const stored = withStorage(() => JSON.parse(localStorage.getItem(key) ?? 'null') as T | null);
  const store = createStore(stored !== null && typeof stored === typeof fallback ? (stored as T) : fallback);
  store.subscribe(() => withStorage(() => localStorage.setItem(key, JSON.stringify(store.get()))));
  return store;
}

function withStorage<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function useStore<T>({ subscribe, get }: Store<T>): T {
  return useSyncExternalStore(subscribe, get);
}
