import addFormats from 'ajv-formats';
import Ajv from 'ajv/dist/2020';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

export async function documentOf(client) {
  const { status, body } = await client.send('GET', '/structr/openapi');
  expect(status).toBe(200);
  return body;
}

/** As in `GET /Project/{id}`. */
export function operationsIn({ paths }) {
  return Object.entries(paths).flatMap(([path, item]) =>
    Object.keys(item).map((verb) => `${verb.toUpperCase()} ${path.replace('/structr/rest', '')}`),
  );
}

// The validator is an ES module, which jest cannot load.
const VALIDATE = `
  import { Validator } from '@seriousme/openapi-schema-validator';
  import { json } from 'node:stream/consumers';
  const verdicts = [];
  for (const document of await json(process.stdin)) verdicts.push(await new Validator().validate(document));
  console.log(JSON.stringify(verdicts));`;

/** What an outside validator says of each document. It also follows the references. */
export async function verdictsOn(...documents) {
  const running = promisify(execFile)(process.execPath, ['--input-type=module', '-e', VALIDATE], {
    cwd: __dirname,
  });
  running.child.stdin.end(JSON.stringify(documents));
  return JSON.parse((await running).stdout);
}

/** Stricter than the document: a key that it does not list is a fault, apart from those of a summary. */
function closed(part) {
  if (Array.isArray(part)) return part.map(closed);
  if (typeof part !== 'object' || part === null) return part;
  const copy = Object.fromEntries(Object.entries(part).map(([key, value]) => [key, closed(value)]));
  return part.type === 'object' && part.properties
    ? { additionalProperties: false, ...copy, properties: { id: {}, type: {}, name: {}, ...copy.properties } }
    : copy;
}

/** Returns a function that lists where a value departs from the schema at a reference. */
export function faultFinder(document) {
  const ajv = addFormats(new Ajv({ strict: false, validateSchema: false, inlineRefs: false }));
  // The numbers are past the validator's idea of 64 bits.
  ajv.addFormat('int64', true).addSchema(closed(document), 'api');
  return (reference, value) => {
    const validate = ajv.getSchema(`api${reference}`);
    return validate(value) ? [] : validate.errors;
  };
}

/** Returns a function that sends a request, and fails unless its body and its answer are as the document says. */
export function conformingClient(client, document) {
  const faultsIn = faultFinder(document);
  function expectConforming(pointer, value, request) {
    expect([request, faultsIn(`${pointer}/content/application~1json/schema`, value)]).toEqual([request, []]);
  }
  return async (operation, ids = {}, payload?) => {
    const [verb, template, query = ''] = operation.split(/ |(?=\?)/);
    const path = `/structr/rest${template}`;
    const pointer = `#/paths/${encodeURIComponent(path.replaceAll('/', '~1'))}/${verb.toLowerCase()}`;
    const response = await client.send(
      verb,
      path.replace(/\{(\w+)\}/g, (_all, name) => ids[name]) + query,
      payload,
    );
    const { responses } = document.paths[path][verb.toLowerCase()];
    expect([operation, Object.keys(responses)]).toEqual([
      operation,
      expect.arrayContaining([`${response.status}`]),
    ]);
    if (payload !== undefined && response.status < 300)
      expectConforming(`${pointer}/requestBody`, payload, operation);
    const described = responses[response.status].$ref ?? `${pointer}/responses/${response.status}`;
    expectConforming(described, response.body, operation);
    return response;
  };
}
