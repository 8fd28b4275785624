import { useSyncExternalStore } from 'react';
import { createStore } from '../../state/store';

/** The ids of one type, its edges and its neighbours, which stand out while the rest fades. */
export const spotlight = createStore<ReadonlySet<string> | undefined>(undefined);

export function useLighting(id: string): '' | 'lit' | 'faded' {
  return useSyncExternalStore(spotlight.subscribe, () => {
    const ids = spotlight.get();
    return ids ? (ids.has(id) ? 'lit' : 'faded') : '';
  });
}
