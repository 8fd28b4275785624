import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { createContext, use } from 'react';
import { graphql } from './client';
import { HOOK_NAMES, RIGHTS } from './server-constants';

export type Right = (typeof RIGHTS)[number];
export const RIGHT_LABELS = {
  read: 'Read',
  write: 'Write',
  delete: 'Delete',
  accessControl: 'Access control',
};
/** As GraphQL spells them. */
export const PERMISSIONS = {
  read: 'READ',
  write: 'WRITE',
  delete: 'DELETE',
  accessControl: 'ACCESS_CONTROL',
};

export interface LocalAttribute {
  readonly id: string;
  readonly name: string;
  readonly declaredBy: string;
  readonly isBuiltIn: boolean;
  readonly kind: string;
  readonly format: string | null;
  readonly defaultValue: string | null;
  readonly notNull: boolean;
  readonly unique: boolean;
  readonly compound: boolean;
  readonly indexed: boolean;
  readonly readOnly: boolean;
  readonly readFunction: string | null;
  readonly writeFunction: string | null;
  readonly typeHint: string | null;
  readonly description: string | null;
}

export interface RemoteAttribute {
  readonly name: string;
  readonly declaredBy: string;
  readonly relatedType: string;
  readonly toMany: boolean;
  readonly isOutgoing: boolean;
  readonly relationship: { readonly id: string };
}

export type Attribute = LocalAttribute | RemoteAttribute;

export type Direction = 'NONE' | 'SOURCE_TO_TARGET' | 'TARGET_TO_SOURCE' | 'ALWAYS';

export interface Relationship extends Readonly<Record<`${Right}Propagation`, 'ADD' | 'KEEP' | 'REMOVE'>> {
  readonly id: string;
  readonly name: string;
  readonly isBuiltIn: boolean;
  readonly source: string;
  readonly target: string;
  readonly relationshipType: string;
  readonly cardinality: `${'ONE' | 'MANY'}_TO_${'ONE' | 'MANY'}`;
  readonly sourceName: string;
  readonly targetName: string;
  readonly cascadingDelete: Direction | 'CONSTRAINT_BASED';
  readonly autocreation: Direction | 'CONSTRAINT_BASED';
  readonly permissionPropagation: Direction;
  readonly hiddenAttributes: readonly string[];
}

export interface View {
  readonly id: string | null;
  readonly name: string;
  readonly attributes: readonly string[];
  readonly ownAttributes: readonly string[];
  readonly sortOrder: string | null;
}

export interface Parameter {
  readonly name: string;
  readonly parameterType: string | null;
  readonly description: string | null;
  readonly exampleValue: string | null;
}

export interface Method {
  readonly id: string;
  readonly name: string;
  readonly declaredBy: string | null;
  readonly source: string;
  readonly isStatic: boolean;
  readonly isPrivate: boolean;
  readonly httpVerb: string;
  readonly returnRawResult: boolean;
  readonly summary: string | null;
  readonly parameters: readonly Parameter[];
}

export interface TypeGrant {
  readonly id: string;
  readonly principal: string;
  readonly permissions: readonly string[];
}

interface TypeAnswer {
  readonly id: string;
  readonly name: string;
  readonly parent: string | null;
  readonly isAbstract: boolean;
  readonly isBuiltIn: boolean;
  readonly description: string | null;
  readonly defaultVisibleToPublic: boolean;
  readonly defaultVisibleToAuth: boolean;
  readonly localAttributes: readonly LocalAttribute[];
  readonly remoteAttributes: readonly RemoteAttribute[];
  readonly inheritedAttributes: readonly { local: LocalAttribute | null; remote: RemoteAttribute | null }[];
  readonly views: readonly View[];
  readonly methods: readonly { readonly id: string }[];
  readonly grants: readonly TypeGrant[];
}

export interface Type extends Omit<TypeAnswer, 'inheritedAttributes' | 'methods'> {
  readonly inheritedAttributes: readonly Attribute[];
  /** Own and inherited. */
  readonly attributes: readonly Attribute[];
  readonly methods: readonly Method[];
  /** The GraphQL field that lists its objects. */
  readonly listField: string;
}

export interface Schema {
  /** By name. */
  readonly types: readonly Type[];
  readonly relationships: readonly Relationship[];
  readonly globalMethods: readonly Method[];
  readonly structrCompatibility: boolean;
}

interface SchemaAnswer {
  readonly schemaTypes: readonly TypeAnswer[];
  readonly schemaRelationships: readonly Relationship[];
  readonly schemaMethods: readonly Method[];
  readonly schemaSettings: { readonly structrCompatibility: boolean };
  readonly __schema: {
    readonly queryType: {
      readonly fields: readonly { name: string; type: { ofType: { name: string | null } | null } }[];
    };
  };
}

const QUERY = `
  query AdminSchema {
    schemaTypes {
      id name parent isAbstract isBuiltIn description defaultVisibleToPublic defaultVisibleToAuth
      localAttributes { ...Local }
      remoteAttributes { ...Remote }
      inheritedAttributes { local { ...Local } remote { ...Remote } }
      views { id name attributes ownAttributes sortOrder }
      methods { id }
      grants { id principal permissions }
    }
    schemaRelationships {
      id name isBuiltIn source target relationshipType cardinality sourceName targetName cascadingDelete autocreation
      permissionPropagation readPropagation writePropagation deletePropagation accessControlPropagation hiddenAttributes
    }
    schemaMethods {
      id name declaredBy source isStatic isPrivate httpVerb returnRawResult summary
      parameters { name parameterType description exampleValue }
    }
    schemaSettings { structrCompatibility }
    __schema { queryType { fields { name type { ofType { name } } } } }
  }
  fragment Local on SchemaAttribute {
    id name declaredBy isBuiltIn kind format defaultValue notNull unique compound indexed readOnly
    readFunction writeFunction typeHint description
  }
  fragment Remote on SchemaRemoteAttribute { name declaredBy relatedType toMany isOutgoing relationship { id } }`;

async function loadSchema(): Promise<Schema> {
  const answer = await graphql<SchemaAnswer>(QUERY);
  const fields = new Map(answer.__schema.queryType.fields.map(({ name, type }) => [type.ofType?.name, name]));
  const methods = new Map(answer.schemaMethods.map((method) => [method.id, method]));
  const types = answer.schemaTypes.map((type): Type => {
    const inheritedAttributes = type.inheritedAttributes.flatMap(
      ({ local, remote }) => local ?? remote ?? [],
    );
    return {
      ...type,
      inheritedAttributes,
      attributes: [...inheritedAttributes, ...type.localAttributes, ...type.remoteAttributes],
      methods: type.methods.flatMap(({ id }) => methods.get(id) ?? []),
      listField: fields.get(`${type.name}Connection`)?.replace(/Connection$/, '') ?? '',
    };
  });
  return {
    types: types.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true })),
    relationships: answer.schemaRelationships,
    globalMethods: answer.schemaMethods.filter(({ declaredBy }) => declaredBy === null),
    ...answer.schemaSettings,
  };
}

export function useSchemaQuery(): UseQueryResult<Schema> {
  return useQuery({ queryKey: ['schema'], queryFn: loadSchema, meta: { outlastsWrites: true } });
}

export const SchemaContext = createContext<Schema | undefined>(undefined);

export function useSchema(): Schema {
  return use(SchemaContext) as Schema;
}

export function findType({ types }: Schema, name: string | null | undefined): Type | undefined {
  return types.find((type) => type.name === name);
}

/** For a built-in type, or one that the same schema names. */
export function typeNamed(schema: Schema, name: string): Type {
  const type = findType(schema, name);
  if (!type) throw new Error(`There is no type ${name}`);
  return type;
}

export function isA(schema: Schema, type: Type | undefined, ancestor: string): boolean {
  return (
    type !== undefined && (type.name === ancestor || isA(schema, findType(schema, type.parent), ancestor))
  );
}

export function familyOf(schema: Schema, { name }: Type): Type[] {
  return schema.types.filter((type) => isA(schema, type, name));
}

export function isRemote(attribute: Attribute): attribute is RemoteAttribute {
  return 'relatedType' in attribute;
}

export function isLocal(attribute: Attribute): attribute is LocalAttribute {
  return !isRemote(attribute);
}

export function kindLabel(attribute: Attribute): string {
  if (isLocal(attribute)) return attribute.kind.replace(/Array$/, '[]');
  return attribute.relatedType + (attribute.toMany ? '[]' : '');
}

export function isHook({ name, declaredBy }: Pick<Method, 'name' | 'declaredBy'>): boolean {
  return declaredBy !== null && HOOK_NAMES.some((hook) => name.startsWith(hook));
}

export function splitNames(text: string | null): string[] {
  return (text ?? '').split(/[\s,]+/).filter(Boolean);
}
