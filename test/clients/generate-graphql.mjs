// Runs GraphQL Code Generator on what a running server tells by introspection.
import { codegen } from '@graphql-codegen/core';
import * as typedDocumentNode from '@graphql-codegen/typed-document-node';
import * as typescript from '@graphql-codegen/typescript';
import * as operations from '@graphql-codegen/typescript-operations';
import { readFileSync, writeFileSync } from 'node:fs';
import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql';

const [url, name, password] = process.argv.slice(2);
const response = await fetch(`${url}/graphql`, {
  method: 'POST',
  headers: { 'content-type': 'application/json', 'x-user': name, 'x-password': password },
  body: JSON.stringify({ query: getIntrospectionQuery() }),
});
const filename = 'graphql-types.ts';
const pluginMap = { typescript, operations, typedDocumentNode };
const code = await codegen({
  filename,
  schema: parse(printSchema(buildClientSchema((await response.json()).data))),
  documents: [
    { location: 'operations.graphql', document: parse(readFileSync('operations.graphql', 'utf8')) },
  ],
  config: { strictScalars: true, scalars: { DateTime: 'string', Long: 'string', JSON: 'unknown' } },
  plugins: Object.keys(pluginMap).map((plugin) => ({ [plugin]: {} })),
  pluginMap,
});
writeFileSync(filename, code);
