import { QueryClient, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { rest } from './client';

export const queryClient = new QueryClient({
  // The server may be on this machine while the browser thinks that it is offline.
  defaultOptions: { queries: { retry: false, networkMode: 'always' }, mutations: { networkMode: 'always' } },
});

/** Hooks and cascades let any write change anything, so all that is on the screen is read again. */
export function refresh(): Promise<void> {
  return queryClient.invalidateQueries({ predicate: ({ meta }) => !meta?.outlastsWrites });
}

export function refreshWithSchema(): Promise<void> {
  return queryClient.invalidateQueries();
}

export interface Info {
  readonly version: string;
  readonly node: string;
  readonly database: { readonly kind: string; readonly version: string; readonly bytes: number };
  readonly user: { readonly id: string; readonly name: string | null };
}

export interface Counts {
  readonly objects: Readonly<Record<string, number>>;
  readonly links: Readonly<Record<string, number>>;
}

export interface Audit {
  readonly audiences: readonly { readonly audience: string; readonly reaches: readonly Reach[] }[];
  readonly findings: readonly Finding[];
}

export interface Reach {
  readonly signature: string;
  readonly verbs: readonly string[];
  readonly singleOnly: readonly string[];
  readonly shows: Readonly<Record<string, readonly string[]>>;
}

export interface Finding {
  readonly kind: string;
  readonly id: string;
  readonly subject: string;
  readonly text: string;
}

export interface Denial {
  readonly signature: string;
  readonly verb: string;
  readonly user: { readonly id: string; readonly name: string | null } | null;
  readonly attribute: string | null;
  readonly reason: 'no_such_grant' | 'grant_unreadable' | 'verb_not_granted' | 'admin_only';
  readonly count: number;
  readonly lastAt: string;
  readonly state: 'denied' | 'allowed' | 'admin_only' | 'no_endpoint';
}

export type Positions = Readonly<Record<string, { readonly x: number; readonly y: number }>>;

interface Resources {
  info: Info;
  counts: Counts;
  audit: Audit;
  denials: readonly Denial[];
  diagram: Positions;
}

export function useAdmin<Name extends keyof Resources>(name: Name): UseQueryResult<Resources[Name]> {
  return useQuery({
    queryKey: [name],
    queryFn: () => rest<Resources[Name]>('GET', `/_admin/${name}`),
    // Counting reads every table.
    staleTime: name === 'counts' ? 15_000 : 0,
  });
}
