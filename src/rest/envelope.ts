export interface RestResponse {
  readonly status: number;
  readonly body: string;
  readonly location?: string;
  readonly etag?: string;
  /** The default is JSON. */
  readonly contentType?: string;
}

export interface EnvelopeParts {
  /** JSON text. */
  readonly result: string;
  /** Without it, the keys that tell of the total are left out. */
  readonly count: number | undefined;
  readonly paging?: { readonly page: number; readonly size: number };
  readonly queryMs?: number;
  readonly serializationMs?: number;
  readonly info?: object;
}

/** Structr's envelope, with its keys in Structr's order. */
export function envelope(
  { result, count, paging, queryMs, serializationMs = 0, info }: EnvelopeParts,
  status = 200,
): RestResponse {
  const isCounted = count !== undefined;
  const rest = JSON.stringify({
    page: paging?.page,
    page_size: paging?.size,
    query_time: queryMs === undefined ? undefined : seconds(queryMs),
    result_count: count,
    page_count: isCounted ? pageCount(count, paging?.size) : undefined,
    // Counting is part of the query here.
    result_count_time: isCounted ? seconds(0) : undefined,
    info,
    serialization_time: seconds(serializationMs),
  });
  return { status, body: `{"result":${result},${rest.slice(1)}` };
}

/** For a result that is plain data. */
export function envelopeOf(result: object, status = 200): RestResponse {
  return envelope(
    { result: JSON.stringify(result), count: Array.isArray(result) ? result.length : 1 },
    status,
  );
}

function pageCount(count: number, size: number | undefined): number {
  if (size === undefined) return Math.min(count, 1);
  return size === 0 ? 0 : Math.ceil(count / size);
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(9);
}

export function cutNotice(limit: number, resultSize: number): object {
  return {
    message: `A list was cut at ${limit} objects by the limit maxListSize`,
    limit,
    result_size: resultSize,
    hint: 'Page with _pageSize and _page, or send _disableSoftLimit',
  };
}
