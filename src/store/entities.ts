import { EntitySchema, type EntitySchemaColumnOptions } from 'typeorm';
import type {
  AttributeDefinition,
  MethodDefinition,
  RelationshipDefinition,
  TypeDefinition,
  TypeGrantDefinition,
  ViewDefinition,
} from '../model/definition';

type Column = EntitySchemaColumnOptions;

const id: Column = { type: 'text', primary: true };
const text = (name: string): Column => ({ name, type: 'text' });
const optionalText = (name: string): Column => ({ name, type: 'text', nullable: true });
const flag = (name: string): Column => ({ name, type: 'boolean' });

function entity<T>(tableName: string, columns: Record<keyof T, Column>): EntitySchema<T> {
  return new EntitySchema<T>({ name: tableName, tableName, columns });
}

/** One table for each list in a `SchemaDefinition`. */
export const CATALOGUE = {
  types: entity<TypeDefinition>('sg_type', {
    id,
    name: text('name'),
    parentId: optionalText('parent_id'),
    isAbstract: flag('is_abstract'),
    description: optionalText('description'),
    defaultVisibleToPublic: flag('visible_to_public'),
    defaultVisibleToAuth: flag('visible_to_auth'),
  }),
  attributes: entity<AttributeDefinition>('sg_attribute', {
    id,
    typeId: text('type_id'),
    name: text('name'),
    kind: text('kind'),
    format: optionalText('format'),
    defaultValue: optionalText('default_value'),
    notNull: flag('is_not_null'),
    unique: flag('is_unique'),
    compound: flag('is_compound'),
    indexed: flag('is_indexed'),
    readOnly: flag('is_read_only'),
    readFunction: optionalText('read_function'),
    writeFunction: optionalText('write_function'),
    typeHint: optionalText('type_hint'),
    dbName: optionalText('db_name'),
    contentType: optionalText('content_type'),
    description: optionalText('description'),
  }),
  relationships: entity<RelationshipDefinition>('sg_relationship', {
    id,
    sourceId: text('source_id'),
    targetId: text('target_id'),
    relationshipType: text('relationship_type'),
    cardinality: text('cardinality'),
    sourceName: text('source_name'),
    targetName: text('target_name'),
    cascadingDelete: text('cascading_delete'),
    autocreation: text('autocreation'),
    permissionPropagation: text('propagation'),
    readPropagation: text('read_mode'),
    writePropagation: text('write_mode'),
    deletePropagation: text('delete_mode'),
    accessControlPropagation: text('access_control_mode'),
    hiddenAttributes: { name: 'hidden_attributes', type: 'simple-json' },
  }),
  views: entity<ViewDefinition>('sg_view', {
    id,
    typeId: text('type_id'),
    name: text('name'),
    attributes: { type: 'simple-json' },
    sortOrder: optionalText('sort_order'),
  }),
  methods: entity<MethodDefinition>('sg_method', {
    id,
    typeId: optionalText('type_id'),
    name: text('name'),
    source: text('source'),
    isStatic: flag('is_static'),
    isPrivate: flag('is_private'),
    httpVerb: text('http_verb'),
    returnRawResult: flag('returns_raw'),
    parameters: { type: 'simple-json' },
    summary: optionalText('summary'),
    description: optionalText('description'),
    tags: { type: 'simple-json' },
  }),
  typeGrants: entity<TypeGrantDefinition>('sg_type_grant', {
    id,
    typeId: text('type_id'),
    principalId: text('principal_id'),
    rights: { type: 'integer' },
  }),
};

export const ENTITIES = Object.values(CATALOGUE);
