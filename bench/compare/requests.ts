import { Agent, request as httpRequest } from 'node:http';
import { text as textOf } from 'node:stream/consumers';

const agent = new Agent({ keepAlive: true, timeout: 4000 });

export const get = (path, query?) => ({
  method: 'GET',
  path: query ? `${path}?${new URLSearchParams(query)}` : path,
});
export const post = (path, body) => ({ method: 'POST', path, body: JSON.stringify(body) });
export const graphql = (query, variables?) => post('/graphql', { query, variables });
export const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** A workload as a GraphQL document with one root field. */
export function graphqlWorkload(query, { variablesOf = (same) => same, answerIn = (same) => same } = {}) {
  return {
    request: (parameters) => graphql(query.replace(/\s+/g, ' '), variablesOf(parameters)),
    answerIn: ({ data }) => answerIn(Object.values(data)[0]),
  };
}

export const headersOf = ({ body }, headers) => ({
  ...(body !== undefined && { 'content-type': 'application/json' }),
  ...headers,
});

// `fetch` takes longer for a request than some of the servers do.
export function send(port, request, headers) {
  const { method, path, body } = request;
  return new Promise((resolve, reject) => {
    const options = { agent, host: '127.0.0.1', port, method, path, headers: headersOf(request, headers) };
    httpRequest(options, (response) => {
      textOf(response).then((text) => resolve({ status: response.statusCode, text }), reject);
    })
      .on('error', reject)
      .end(body);
  });
}
