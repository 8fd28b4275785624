// As much of OpenAPI 3.1 as the document uses.

export interface Schema {
  readonly $ref?: string;
  readonly type?: string | readonly string[];
  readonly format?: string;
  readonly description?: string;
  readonly enum?: readonly (string | null)[];
  readonly pattern?: string;
  readonly minimum?: number;
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: boolean;
  readonly anyOf?: readonly Schema[];
  readonly contentMediaType?: string;
  readonly writeOnly?: boolean;
  readonly 'x-event-data'?: Schema;
}

export interface Reference {
  readonly $ref: string;
}

export interface Parameter {
  readonly name: string;
  readonly in: 'path' | 'query' | 'header';
  readonly description?: string;
  readonly required?: boolean;
  readonly schema: Schema;
}

/** Schemas by media type. */
export type Content = Readonly<Record<string, { readonly schema: Schema }>>;

export interface Response {
  readonly description: string;
  readonly headers?: Readonly<Record<string, { readonly description: string; readonly schema: Schema }>>;
  readonly content?: Content;
}

export interface Operation {
  readonly operationId: string;
  readonly tags: readonly string[];
  readonly summary: string;
  readonly description?: string;
  readonly parameters?: readonly (Parameter | Reference)[];
  readonly requestBody?: { readonly required: boolean; readonly content: Content };
  readonly responses: Readonly<Record<string, Response | Reference>>;
  readonly security?: readonly SecurityRequirement[];
  /** The signature of the grant that opens it. */
  readonly 'x-signature'?: string;
}

/** An operation before it is named and filed. */
export type Details = Omit<Operation, 'operationId' | 'tags'>;

export type SecurityRequirement = Readonly<Record<string, readonly string[]>>;

export interface SecurityScheme {
  readonly type: 'http' | 'apiKey' | 'openIdConnect';
  readonly description: string;
  readonly scheme?: string;
  readonly openIdConnectUrl?: string;
  readonly in?: 'header' | 'cookie';
  readonly name?: string;
}

export interface Components {
  readonly schemas: Record<string, Schema>;
  readonly parameters: Record<string, Parameter>;
  readonly responses: Record<string, Response>;
}

export interface OpenApiDocument {
  readonly openapi: string;
  readonly info: { readonly title: string; readonly version: string; readonly description: string };
  readonly servers: readonly { readonly url: string }[];
  readonly security: readonly SecurityRequirement[];
  readonly tags: readonly { readonly name: string; readonly description?: string }[];
  readonly paths: Record<string, Record<string, Operation>>;
  readonly components: Components & { readonly securitySchemes: Record<string, SecurityScheme> };
}

export const TEXT: Schema = { type: 'string' };
export const TIME: Schema = { type: 'string', format: 'date-time' };
export const FLAG: Schema = { type: 'boolean' };
export const COUNT: Schema = { type: 'integer', minimum: 0 };
export const BYTES: Schema = { type: 'string', contentMediaType: 'application/octet-stream' };

export function listOf(items: Schema): Schema {
  return { type: 'array', items };
}

export function objectOf(properties: Record<string, Schema>, required: readonly string[] = []): Schema {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

export function orNull(schema: Schema): Schema {
  if (schema.type === undefined) return schema.$ref ? { anyOf: [schema, { type: 'null' }] } : schema;
  return {
    ...schema,
    type: [schema.type, 'null'].flat(),
    ...(schema.enum && { enum: [...schema.enum, null] }),
  };
}

export function json(schema: Schema): Content {
  return { 'application/json': { schema } };
}

export function jsonBody(schema: Schema, required = true): Operation['requestBody'] {
  return { required, content: json(schema) };
}
