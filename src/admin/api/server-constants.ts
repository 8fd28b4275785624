// The application imports no server code, so it has copies. test/admin-constants.test.ts keeps them equal.

export const RIGHTS = ['read', 'write', 'delete', 'accessControl'] as const;

export const GRANT_FLAGS = {
  authenticated: { GET: 1, PUT: 2, POST: 4, DELETE: 8, OPTIONS: 256, HEAD: 1024, PATCH: 4096 },
  anonymous: { GET: 16, PUT: 32, POST: 64, DELETE: 128, OPTIONS: 512, HEAD: 2048, PATCH: 8192 },
};

export const METHOD_VERBS = ['POST', 'GET', 'PUT', 'PATCH', 'DELETE'];
export const HOOK_NAMES = ['onCreate', 'onSave', 'onDelete', 'afterCreate', 'afterSave', 'afterDelete'];
export const BUILT_IN_VIEW_NAMES = ['public', 'ui', 'custom', 'all'];

/** Each also comes as an array. */
export const LISTABLE_KINDS = ['String', 'Integer', 'Long', 'Double', 'Boolean', 'Date', 'Enum'];
export const KINDS = [...LISTABLE_KINDS, 'Password', 'Encrypted', 'Function', 'Count', 'Notion', 'IdNotion'];

/** By the type hint of a Function attribute. */
export const HINTED_KINDS: Readonly<Record<string, string>> = {
  string: 'String',
  int: 'Integer',
  integer: 'Integer',
  long: 'Long',
  double: 'Double',
  boolean: 'Boolean',
  date: 'Date',
};

/** Built-in attributes that take no input. */
export const SET_BY_SERVER =
  'id type createdBy createdDate lastModifiedBy lastModifiedDate ownerId path isExported size checksum'.split(
    ' ',
  );
export const CONSTANT_ATTRIBUTES = ['isUser', 'isGroup', 'isFile', 'isFolder', 'isImage'];

/** Without the cardinality, for which the dialog suggests its own. */
export const RELATIONSHIP_DEFAULTS = {
  cascadingDelete: 'NONE',
  autocreation: 'NONE',
  permissionPropagation: 'NONE',
  readPropagation: 'REMOVE',
  writePropagation: 'REMOVE',
  deletePropagation: 'REMOVE',
  accessControlPropagation: 'REMOVE',
  hiddenAttributes: [],
} as const;
