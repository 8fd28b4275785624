import { createHash } from 'node:crypto';
import {
  ATTRIBUTE_DEFAULTS,
  type AttributeDefinition,
  type Cardinality,
  RELATIONSHIP_DEFAULTS,
  type RelationshipDefinition,
  type SchemaDefinition,
  TYPE_DEFAULTS,
  type TypeDefinition,
  type ViewDefinition,
} from './definition';
import { derivedId } from './ids';
import type { KindName } from './kinds';
import type { Protection, RelationshipRole, Storage, ValueSource } from './model';

export interface TypeSpec extends TypeDefinition {
  readonly builtIn?: { readonly storage: Storage; readonly table: string; readonly adminOnly: boolean };
}

export interface AttributeSpec extends AttributeDefinition {
  readonly builtIn?: {
    readonly source: ValueSource;
    readonly protection?: Protection;
    readonly normalize?: (text: string) => string;
  };
}

/** A built-in relationship has no attribute at an end whose name is empty. */
export interface RelationshipSpec extends RelationshipDefinition {
  readonly builtIn?: { readonly role: RelationshipRole; readonly table: string };
}

export function builtInId(...path: readonly string[]): string {
  return derivedId('built-in', ...path);
}

export function builtInType(
  name: string,
  builtIn: TypeSpec['builtIn'],
  rest: Partial<TypeDefinition> = {},
): TypeSpec {
  return { ...TYPE_DEFAULTS, id: builtInId(name), name, builtIn, ...rest };
}

export function builtInAttribute(
  type: string,
  name: string,
  kind: KindName,
  builtIn: AttributeSpec['builtIn'],
  rest: Partial<AttributeDefinition> = {},
): AttributeSpec {
  return {
    ...ATTRIBUTE_DEFAULTS,
    id: builtInId(type, name),
    typeId: builtInId(type),
    name,
    kind,
    builtIn,
    ...rest,
  };
}

export function builtInRelationship(
  [source, relationshipType, target]: readonly [string, string, string],
  cardinality: Cardinality,
  [sourceName, targetName]: readonly [string, string],
  builtIn: RelationshipSpec['builtIn'],
): RelationshipSpec {
  const ids = {
    id: builtInId(source, relationshipType, target),
    sourceId: builtInId(source),
    targetId: builtInId(target),
  };
  return { ...RELATIONSHIP_DEFAULTS, ...ids, relationshipType, cardinality, sourceName, targetName, builtIn };
}

export function builtInView(type: string, name: string, attributes: readonly string[]): ViewDefinition {
  return { id: builtInId(type, 'view', name), typeId: builtInId(type), name, attributes, sortOrder: null };
}

export function column(name: string, protection?: Protection): NonNullable<AttributeSpec['builtIn']> {
  return { source: { from: 'column', column: name }, protection };
}

export function identityAttributes(type: string): AttributeSpec[] {
  return [
    builtInAttribute(type, 'id', 'String', column('id', 'system')),
    builtInAttribute(type, 'type', 'String', { source: { from: 'typeName' }, protection: 'system' }),
  ];
}

const PRINCIPALS = { storage: 'objects', table: 'sg_principal', adminOnly: false } as const;
const FILES = { storage: 'objects', table: 'sg_file', adminOnly: false } as const;
const ALWAYS_TRUE = { source: { from: 'constant', value: true }, protection: 'fixed' } as const;
const VISIBILITY_FLAGS = ['visibleToPublicUsers', 'visibleToAuthenticatedUsers'];

export const NODE_TYPE = builtInType(
  'Node',
  { storage: 'objects', table: '', adminOnly: false },
  { isAbstract: true },
);

/** The built-in types that a schema may extend, relate to and give attributes and views. */
export const EXTENSIBLE_TYPES: readonly TypeSpec[] = [
  builtInType('Principal', PRINCIPALS, { isAbstract: true }),
  builtInType('User', PRINCIPALS, { parentId: builtInId('Principal') }),
  builtInType('Group', PRINCIPALS, { parentId: builtInId('Principal') }),
  builtInType('AbstractFile', FILES, { isAbstract: true }),
  builtInType('Folder', FILES, { parentId: builtInId('AbstractFile') }),
  builtInType('File', FILES, { parentId: builtInId('AbstractFile') }),
  builtInType('Image', FILES, { parentId: builtInId('File') }),
  builtInType('Localization', { storage: 'objects', table: 'sg_localization', adminOnly: false }),
  builtInType('MailTemplate', { storage: 'objects', table: 'sg_mail_template', adminOnly: false }),
];

export const RESOURCE_ACCESS_TYPE = builtInType('ResourceAccess', {
  storage: 'objects',
  table: 'sg_resource_access',
  adminOnly: true,
});

export const BUILT_IN_ATTRIBUTES: readonly AttributeSpec[] = [
  ...identityAttributes('Node'),
  builtInAttribute('Node', 'name', 'String', column('name')),
  builtInAttribute('Node', 'createdBy', 'String', column('created_by', 'fixed')),
  builtInAttribute('Node', 'createdDate', 'Date', column('created_date', 'system')),
  builtInAttribute('Node', 'lastModifiedBy', 'String', column('last_modified_by', 'system')),
  builtInAttribute('Node', 'lastModifiedDate', 'Date', column('last_modified_date', 'system')),
  builtInAttribute('Node', 'hidden', 'Boolean', column('hidden')),
  builtInAttribute('Node', 'visibleToPublicUsers', 'Boolean', column('visible_to_public', 'accessControl')),
  builtInAttribute(
    'Node',
    'visibleToAuthenticatedUsers',
    'Boolean',
    column('visible_to_auth', 'accessControl'),
  ),
  builtInAttribute('Node', 'ownerId', 'String', { source: { from: 'ownerId' }, protection: 'fixed' }),

  // A sign-in name is unique, so nobody can stand in the way of another's sign-in.
  builtInAttribute('User', 'name', 'String', column('name'), { unique: true }),
  builtInAttribute(
    'User',
    'eMail',
    'String',
    { ...column('e_mail'), normalize: (text) => text.trim().toLowerCase() },
    { unique: true },
  ),
  builtInAttribute('User', 'password', 'Password', column('password')),
  builtInAttribute('User', 'isAdmin', 'Boolean', column('is_admin', 'adminOnly')),
  builtInAttribute('User', 'blocked', 'Boolean', column('blocked', 'adminOnly')),
  builtInAttribute('User', 'locale', 'String', column('locale')),
  builtInAttribute('User', 'isUser', 'Boolean', ALWAYS_TRUE),

  builtInAttribute('Group', 'name', 'String', column('name'), { unique: true, notNull: true }),
  builtInAttribute('Group', 'isGroup', 'Boolean', ALWAYS_TRUE),

  builtInAttribute('AbstractFile', 'name', 'String', column('name'), { notNull: true, indexed: true }),
  builtInAttribute('AbstractFile', 'path', 'String', { source: { from: 'path' }, protection: 'fixed' }),
  // What is exported, or run as a library or template, is part of the application, and so for admins to choose.
  builtInAttribute(
    'AbstractFile',
    'includeInFrontendExport',
    'Boolean',
    column('include_in_export', 'adminOnly'),
  ),
  builtInAttribute('AbstractFile', 'isExported', 'Boolean', {
    source: { from: 'exportFlags' },
    protection: 'fixed',
  }),
  builtInAttribute('Folder', 'isFolder', 'Boolean', ALWAYS_TRUE),
  builtInAttribute('File', 'contentType', 'String', column('content_type')),
  builtInAttribute('File', 'size', 'Long', column('size', 'system'), { defaultValue: '0' }),
  builtInAttribute('File', 'checksum', 'String', column('checksum', 'system'), {
    defaultValue: createHash('sha256').digest('hex'),
  }),
  builtInAttribute('File', 'useAsJavascriptLibrary', 'Boolean', column('is_library', 'adminOnly')),
  builtInAttribute('File', 'isFile', 'Boolean', ALWAYS_TRUE),
  builtInAttribute('Image', 'isImage', 'Boolean', ALWAYS_TRUE),

  builtInAttribute('Localization', 'name', 'String', column('name'), { indexed: true }),
  builtInAttribute('Localization', 'localizedName', 'String', column('localized_name')),
  builtInAttribute('Localization', 'domain', 'String', column('domain')),
  builtInAttribute('Localization', 'locale', 'String', column('locale'), { notNull: true }),
  builtInAttribute('Localization', 'imported', 'Boolean', column('imported')),

  builtInAttribute('MailTemplate', 'locale', 'String', column('locale')),
  builtInAttribute('MailTemplate', 'text', 'String', column('body', 'adminOnly')),

  builtInAttribute('ResourceAccess', 'signature', 'String', column('signature'), { notNull: true }),
  builtInAttribute('ResourceAccess', 'flags', 'Integer', column('flags'), {
    notNull: true,
    format: '[0,16383]',
  }),
];

export const BUILT_IN_RELATIONSHIPS: readonly RelationshipSpec[] = [
  builtInRelationship(['Principal', 'OWNS', 'Node'], 'ONE_TO_MANY', ['owner', ''], {
    role: 'ownership',
    table: '',
  }),
  builtInRelationship(['Principal', 'SECURITY', 'Node'], 'MANY_TO_MANY', ['grantees', ''], {
    role: 'accessEntries',
    table: 'sg_access_entry',
  }),
  builtInRelationship(['Group', 'CONTAINS', 'Principal'], 'MANY_TO_MANY', ['groups', 'members'], {
    role: 'membership',
    table: 'sg_membership',
  }),
  {
    ...builtInRelationship(['Folder', 'CONTAINS', 'AbstractFile'], 'ONE_TO_MANY', ['parent', 'children'], {
      role: 'folders',
      table: 'sg_folder_entry',
    }),
    cascadingDelete: 'SOURCE_TO_TARGET',
  },
];

export const BUILT_IN_VIEWS: readonly ViewDefinition[] = [
  builtInView('Node', 'public', ['id', 'type', 'name']),
  builtInView('Node', 'ui', [
    ...['id', 'name', 'owner', 'type', 'createdBy', 'hidden', 'createdDate', 'lastModifiedDate'],
    ...VISIBILITY_FLAGS,
  ]),
  builtInView('User', 'public', ['isUser']),
  builtInView('User', 'ui', ['eMail', 'isAdmin', 'blocked', 'locale', 'isUser', 'groups']),
  builtInView('Group', 'public', ['isGroup']),
  builtInView('Group', 'ui', ['isGroup', 'members', 'groups']),
  builtInView('AbstractFile', 'public', ['path']),
  builtInView('AbstractFile', 'ui', ['path', 'parent', 'includeInFrontendExport', 'isExported']),
  builtInView('Folder', 'public', ['isFolder']),
  builtInView('Folder', 'ui', ['isFolder', 'children']),
  builtInView('File', 'public', ['isFile', 'contentType', 'size']),
  builtInView('File', 'ui', ['isFile', 'contentType', 'size', 'checksum', 'useAsJavascriptLibrary']),
  builtInView('Image', 'public', ['isImage']),
  builtInView('Image', 'ui', ['isImage']),
  ...['public', 'ui'].flatMap((view) => [
    builtInView('Localization', view, ['localizedName', 'domain', 'locale', 'imported']),
    builtInView('MailTemplate', view, ['locale', 'text']),
  ]),
  builtInView('ResourceAccess', 'public', ['signature', 'flags', ...VISIBILITY_FLAGS]),
  builtInView('ResourceAccess', 'ui', ['signature', 'flags']),
];

export const EMPTY_DEFINITION: SchemaDefinition = {
  types: [],
  attributes: [],
  relationships: [],
  views: [],
  methods: [],
  typeGrants: [],
  settings: { structrCompatibility: false, cors: [] },
};
