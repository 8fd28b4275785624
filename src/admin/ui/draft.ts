import { useState } from 'react';

/** The draft, the way to change it, whether it differs from what is saved, and what is saved. */
export function useDraft<T extends object>(saved: T): [T, (changes: Partial<T>) => void, boolean, T] {
  const [changes, setChanges] = useState<Partial<T>>({});
  const unsaved = differenceOf(saved, changes);
  // A change that was saved is forgotten, or it would hide and then undo what someone else saves later.
  if (Object.keys(unsaved).length < Object.keys(changes).length) setChanges(unsaved);
  const change = (more: Partial<T>): void => setChanges((earlier) => ({ ...earlier, ...more }));
  return [{ ...saved, ...changes }, change, Object.keys(unsaved).length > 0, saved];
}

/** What `after` changes. An update sends only this, so that it undoes nobody's edit of another setting. */
export function differenceOf<T extends object>(before: T, after: Partial<T>): Partial<T> {
  return Object.fromEntries(
    Object.entries(after).filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key as keyof T]),
    ),
  ) as Partial<T>;
}
