import { createHash } from 'node:crypto';
import { groupBy } from '../../model/collections';
import { Markup, markup } from './markup';
import { PAGE_STYLE } from './page-style';
import type { Content, OpenApiDocument, Operation, Reference, Schema } from './specification';

const STYLE_HASH = createHash('sha256').update(PAGE_STYLE).digest('base64');

/** The page is text and one style sheet. It runs nothing and loads nothing. */
export const PAGE_POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`;

interface Entry {
  readonly path: string;
  readonly verb: string;
  readonly operation: Operation;
}

export function openApiPage(document: OpenApiDocument): string {
  const { info, servers, tags, paths, components } = document;
  const entries = Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([verb, operation]) => ({ path, verb, operation })),
  );
  const byTag = groupBy(entries, ({ operation }) => operation.tags[0]);
  const anchorOf = (tag: string): string => `tag-${tag.replaceAll(' ', '-')}`;
  const sections = tags.map(
    ({ name, description }) => markup`<h2 id="${anchorOf(name)}">${name}</h2>
${paragraph(description)}${byTag.get(name)?.map((entry) => operationOf(document, entry))}`,
  );
  const ways = Object.values(components.securitySchemes).map((way) =>
    row(way.name ?? `Authorization: ${way.scheme ?? 'bearer'}`, way.in ?? 'header', way.description),
  );
  const failures = Object.entries(components.responses).filter(([, { content }]) => isFailure(content));
  const schemas = Object.entries(components.schemas)
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
    .map(
      ([name, schema]) =>
        markup`<h3 id="schema-${name}">${name}</h3>${paragraph(schema.description)}${shapeOf(schema)}`,
    );

  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${info.title} REST API</title><style>${new Markup(PAGE_STYLE)}</style></head>
<body><nav aria-label="Contents">${tags.map(({ name }) => markup`<a href="#${anchorOf(name)}">${name}</a>`)}
<a href="#credentials">Credentials</a><a href="#errors">Errors</a><a href="#schemas">Schemas</a></nav>
<main><h1>${info.title} REST API</h1>${paragraph(info.description)}
<p>The server is <code>${servers[0]?.url}</code>. Tools can read the <a href="openapi.json">OpenAPI document</a>.</p>
${entries.length === 0 && paragraph('Your grants open no endpoint.')}${sections}
<h2 id="credentials">Credentials</h2><table>${ways}</table>
<h2 id="errors">Errors</h2><table>${failures.map(([name, { description, content }]) => row(name, contentOf(content), description))}</table>
<h2 id="schemas">Schemas</h2>${schemas}</main></body></html>`.text;
}

function operationOf({ components }: OpenApiDocument, { path, verb, operation }: Entry): Markup {
  const { summary, description, requestBody } = operation;
  const parameters = (operation.parameters ?? [])
    .map((one) => resolved(components.parameters, one))
    .map((one) =>
      row(
        one.name,
        markup`${typeOf(one.schema)} <small>in the ${one.in}</small>`,
        one.description,
        one.required,
      ),
    );
  const responses = Object.entries(operation.responses).map(
    ([status, one]) => [status, resolved(components.responses, one)] as const,
  );
  const answers = responses
    .filter(([, { content }]) => !isFailure(content))
    .map(([status, one]) => row(status, contentOf(one.content), one.description));
  const failures = responses.filter(([, { content }]) => isFailure(content)).map(([status]) => status);
  return markup`<details><summary><b class="${verb}">${verb.toUpperCase()}</b><code>${path}</code><small>${summary}</small></summary>
<div>${paragraph(description)}<p>Signature: <code>${operation['x-signature']}</code></p>
${parameters.length > 0 && markup`<h4>Parameters</h4><table>${parameters}</table>`}
${requestBody && markup`<h4>Body</h4><p>${contentOf(requestBody.content)}</p>`}
<h4>Responses</h4><table>${answers}${row(failures.join(', '), markup`<a href="#errors">Errors</a>`)}</table></div></details>\n`;
}

function resolved<T extends object>(known: Record<string, T>, part: T | Reference): T {
  return '$ref' in part ? (known[nameOf(part.$ref)] as T) : part;
}

function nameOf(reference: string): string {
  return reference.slice(reference.lastIndexOf('/') + 1);
}

function isFailure(content: Content | undefined): boolean {
  return content?.['application/json']?.schema.$ref === '#/components/schemas/error';
}

function contentOf(content: Content = {}): Markup {
  const kinds = Object.entries(content).map(([mediaType, { schema }]) => {
    // Every envelope has the same other keys.
    const result = schema.properties?.serialization_time && schema.properties.result;
    if (result) return markup`<code>{ result: ${typeOf(result)}, … }</code>`;
    return mediaType === 'application/json' ? typeOf(schema) : markup`${mediaType}: ${typeOf(schema)}`;
  });
  return joined(kinds, ', or ');
}

function shapeOf(schema: Schema): Markup {
  if (!schema.properties) return markup`<p>${typeOf(schema)}</p>`;
  const rows = Object.entries(schema.properties).map(([name, property]) =>
    row(name, typeOf(property), property.description, schema.required?.includes(name)),
  );
  return markup`<table>${rows}</table>`;
}

/** In one line, much as TypeScript would write it. */
function typeOf(schema: Schema): Markup {
  const { $ref, anyOf, items, properties, required, type, format } = schema;
  if (schema['x-event-data']) return markup`events with ${typeOf(schema['x-event-data'])}`;
  if ($ref) return markup`<a href="#schema-${nameOf($ref)}">${nameOf($ref)}</a>`;
  if (anyOf) return joined(anyOf.map(typeOf), ' | ');
  if (schema.enum) return markup`${schema.enum.map((value) => JSON.stringify(value)).join(' | ')}`;
  const kinds = [type ?? 'any'].flat().map((kind) => {
    if (kind === 'array' && items) return markup`list of ${typeOf(items)}`;
    if (kind !== 'object' || !properties)
      return markup`${kind}${format && kind !== 'null' && ` (${format})`}`;
    const members = Object.entries(properties).map(
      ([name, property]) => markup`${name}${required?.includes(name) ? '' : '?'}: ${typeOf(property)}`,
    );
    return markup`{ ${joined(members, ', ')} }`;
  });
  return joined(kinds, ' | ');
}

function row(name: string, kind: Markup | string, description?: string, isRequired?: boolean): Markup {
  return markup`<tr><th scope="row"><code>${name}</code>${isRequired && markup` <small>required</small>`}</th><td>${kind}</td><td>${description}</td></tr>`;
}

function paragraph(text: string | undefined): Markup | false {
  return text !== undefined && markup`<p>${text}</p>`;
}

function joined(parts: readonly Markup[], separator: string): Markup {
  return markup`${parts.map((part, index) => [index > 0 && separator, part])}`;
}
