import { createStore } from '../state/store';

export const ADMIN_ROOT = new URL(document.baseURI).pathname.replace(/\/$/, '');
export const SERVER_ROOT = ADMIN_ROOT.replace(/\/admin$/, '');
export const REST_ROOT = `${SERVER_ROOT}/structr/rest`;
export const GRAPHQL_URL = `${SERVER_ROOT}/graphql`;

export interface Problem {
  readonly token: string;
  readonly type?: string;
  readonly property?: string;
  readonly detail?: string;
  readonly signature?: string;
  readonly verb?: string;
}

export interface ErrorBody {
  readonly message?: string;
  readonly error?: string;
  readonly errors?: readonly Problem[];
}

export class ApiError extends Error {
  constructor(
    message: string,
    readonly problems: readonly Problem[] = [],
  ) {
    super(message);
  }

  has(token: string): boolean {
    return this.problems.some((problem) => problem.token === token);
  }
}

/** The gate refuses an admin nothing, so a denial means that the session is over. */
export const sessionEnded = createStore(false);

function refusal(message: string, problems: readonly Problem[] = []): ApiError {
  const error = new ApiError(message, problems);
  if (!error.has('grant_missing')) return error;
  sessionEnded.set(true);
  return new ApiError('You are not signed in as an admin', problems);
}

export async function reach(url: string, init: RequestInit): Promise<Response> {
  try {
    return await fetch(url, init);
  } catch (error) {
    throw new ApiError(`The server could not be reached (${(error as Error).message})`);
  }
}

/** A request under the admin's cookie. Anything but a file or a form is sent as JSON. */
export async function send(method: string, url: string, content?: unknown, headers = {}): Promise<Response> {
  const isJson = content !== undefined && !(content instanceof Blob || content instanceof FormData);
  const response = await reach(url, {
    method,
    headers: {
      'x-requested-with': 'fetch',
      ...(isJson && { 'content-type': 'application/json' }),
      ...headers,
    },
    body: isJson ? JSON.stringify(content) : content,
  });
  if (response.ok) return response;
  const body = (await response.json().catch(() => ({}))) as ErrorBody;
  const [first] = (body.errors ?? []) as readonly Partial<GraphQLError>[];
  throw refusal(
    body.message ?? body.error ?? first?.message ?? `The server answered ${response.status}`,
    first?.extensions ? first.extensions.errors : body.errors,
  );
}

/** The `result` of a REST request. */
export async function rest<T = unknown>(
  method: string,
  path: string,
  content?: unknown,
  headers = {},
): Promise<T> {
  const response = await send(method, REST_ROOT + path, content, headers);
  return (JSON.parse(await response.text(), keepDigits) as { result: T }).result;
}

/** A Long that a number cannot hold becomes text, as it is in GraphQL. */
function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  const isRounded =
    typeof value === 'number' && !Number.isSafeInteger(value) && /^-?\d+$/.test(context?.source ?? '');
  return isRounded ? context?.source : value;
}

interface GraphQLError {
  readonly message: string;
  readonly extensions?: { readonly errors?: readonly Problem[] };
}

export async function graphql<T>(query: string, variables?: object): Promise<T> {
  const response = await send('POST', GRAPHQL_URL, { query, variables });
  const { data, errors: [error] = [] } = (await response.json()) as { data: T; errors?: GraphQLError[] };
  if (error) throw refusal(error.message, error.extensions?.errors);
  return data;
}

export async function download(path: string, fileName: string): Promise<void> {
  const response = await send('GET', REST_ROOT + path);
  const url = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement('a'), { href: url, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
