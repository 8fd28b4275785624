/** One caller of a running server. */
export class Client {
  constructor(
    readonly server,
    readonly headers = {},
    readonly id = undefined,
  ) {}

  with(headers) {
    return new Client(this.server, { ...this.headers, ...headers }, this.id);
  }

  /** A string or buffer is sent as it is, and anything else as JSON. */
  async send(method, url, payload?) {
    const isRaw = payload === undefined || typeof payload === 'string' || Buffer.isBuffer(payload);
    const headers = { ...(payload !== undefined && { 'content-type': 'application/json' }), ...this.headers };
    const body = isRaw ? payload : JSON.stringify(payload);
    const response = await fetch(this.server.url + url, { method, headers, body });
    const text = await response.text();
    const json = text === '' ? undefined : JSON.parse(text);
    return { status: response.status, headers: response.headers, text, body: json, result: json?.result };
  }

  rest(method, path, payload?) {
    return this.send(method, `/structr/rest${path}`, payload);
  }

  get = (path) => this.rest('GET', path);
  post = (path, payload?) => this.rest('POST', path, payload);
  put = (path, payload?) => this.rest('PUT', path, payload);
  patch = (path, payload?) => this.rest('PATCH', path, payload);
  delete = (path) => this.rest('DELETE', path);

  /** The result of a request that has to succeed. */
  async must(method, path, payload?) {
    const { status, text, result } = await this.rest(method, path, payload);
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${text.slice(0, 2000)}`);
    return result;
  }

  read = (path) => this.must('GET', path);
  names = async (path) => (await this.read(path)).map(({ name }) => name);

  /** Returns an id for one object, and ids for a list. */
  async create(type, input = {}) {
    const ids = await this.must('POST', `/${type}`, input);
    return Array.isArray(input) ? ids : ids[0];
  }

  share(type, id, principal, allowed) {
    return this.must('PUT', `/${type}/${id}/_access/${principal}`, { allowed });
  }

  async graphql(query, variables?) {
    const response = await this.send('POST', '/graphql', { query, variables });
    const { data, errors, extensions } = response.body;
    return {
      ...response,
      data,
      errors,
      extensions,
      error: errors?.[0].extensions,
      code: errors?.[0].extensions.code,
    };
  }

  /** The data of a document that has to succeed. */
  async data(query, variables?) {
    const { data, errors } = await this.graphql(query, variables);
    if (errors) throw new Error(`${query} answered ${JSON.stringify(errors).slice(0, 2000)}`);
    return data;
  }
}

/** The status and first error token of a REST response. */
export function outcome({ status, body }) {
  return [status, body?.errors?.[0]?.token];
}
