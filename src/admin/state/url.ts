import { useMemo } from 'react';
import { navigate, useSearch } from 'wouter/use-browser-location';

type Values = Readonly<Record<string, string | number | readonly string[] | null | undefined>>;

function merged(search: string, values: Values): string {
  const parameters = new URLSearchParams(search);
  for (const [key, value] of Object.entries(values)) {
    parameters.delete(key);
    for (const item of [value].flat()) if (item) parameters.append(key, String(item));
  }
  return parameters.size > 0 ? `?${parameters.toString()}` : '';
}

/** Empty values are left out. */
export function withQuery(path: string, values: Values): string {
  return path + merged('', values);
}

/** Changes part of the query string, without a new entry in the history. */
export function setParameters(values: Values): void {
  navigate(location.pathname + merged(location.search, values), { replace: true });
}

/** What a screen shows is in its URL, so that it can be linked to. */
export function useParameters(): URLSearchParams {
  const search = useSearch();
  return useMemo(() => new URLSearchParams(search), [search]);
}

export function pageIn(parameters: URLSearchParams): number {
  const page = Number(parameters.get('page'));
  return Number.isInteger(page) && page >= 1 && page <= 1e7 ? page : 1;
}
