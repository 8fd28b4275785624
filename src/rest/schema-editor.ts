import { splitViewAttributes } from '../engine/read/catalogue-records';
import type * as inputs from '../management/inputs';
import type { PartList } from '../management/part-list';
import type { SchemaDraft } from '../management/schema-draft';
import type { CatalogueTypeName } from '../model/catalogue-types';
import type { TypeModel } from '../model/model';
import { splitNames, upperFirst } from '../model/names';
import { PERMISSIONS, RIGHTS } from '../model/permissions';
import { InvalidValue, quote } from '../model/problem';
import { invalidValue } from '../operation/errors';
import type { Input } from '../operation/operation';
import type { ObjectIdentity } from '../operation/result';
import { relationshipInput } from './relationship-fields';
import { convertFields, methodInput, type Shorthand, splitShorthand, typeInput } from './schema-fields';

type Fields = Record<string, unknown>;

/** The lists nested in a SchemaNode. Attributes and relationships come first, as views refer to them. */
const MEMBERS = {
  schemaProperties: { typeName: 'SchemaProperty', owner: 'schemaNode', ownerKey: 'typeId' },
  relatedTo: { typeName: 'SchemaRelationshipNode', owner: 'sourceNode', ownerKey: 'sourceId' },
  relatedFrom: { typeName: 'SchemaRelationshipNode', owner: 'targetNode', ownerKey: 'targetId' },
  schemaViews: { typeName: 'SchemaView', owner: 'schemaNode', ownerKey: 'typeId' },
  schemaMethods: { typeName: 'SchemaMethod', owner: 'schemaNode', ownerKey: 'typeId' },
  schemaGrants: { typeName: 'SchemaGrant', owner: 'schemaNode', ownerKey: 'typeId' },
} as const;

export type MemberList = keyof typeof MEMBERS;

export function isMemberList(name: string): name is MemberList {
  return Object.hasOwn(MEMBERS, name);
}

/** Turns input for Structr's schema types into edits of a draft. The draft checks what it is given. */
export class SchemaEditor {
  readonly created: ObjectIdentity[] = [];

  constructor(private readonly draft: SchemaDraft) {}

  /** Updates the part with that id, or creates one. */
  save(typeName: CatalogueTypeName, id: string | undefined, input: Input): ObjectIdentity {
    const type = this.draft.model.types.get(typeName) as TypeModel;
    if (id !== undefined) this.listOf(typeName).require(id);
    const shorthand: Shorthand =
      typeName === 'SchemaNode' ? splitShorthand(input) : { rest: input, lists: {} };
    const { type: _type, ...fields } = convertFields(
      type,
      shorthand.rest,
      this.draft.model.definition.settings.structrCompatibility,
    );
    if (id !== undefined) {
      if ((fields.id ?? id) !== id)
        throw invalidValue(typeName, 'id', new InvalidValue('is_system_property', 'is set by the server'));
      delete fields.id;
    }
    const saved = { id: this.saveFields(typeName, id, fields), type };
    if (id === undefined) this.created.push(saved);
    if (typeName !== 'SchemaNode') return saved;

    for (const list of Object.keys(MEMBERS) as MemberList[]) {
      const members = fields[list] as Input[] | undefined;
      if (members) this.replaceMembers(saved.id, list, members, id !== undefined);
      for (const member of shorthand.lists[list] ?? []) this.saveMember(saved.id, list, member, true);
    }
    return saved;
  }

  /** With `matchByName`, input without an id updates the member of that name, if there is one. */
  saveMember(typeId: string, list: MemberList, input: Input, matchByName: boolean): ObjectIdentity {
    const { typeName, owner } = MEMBERS[list];
    const namesake = matchByName
      ? this.membersOf(typeId, list).find(({ name }) => name !== undefined && name === input.name)
      : undefined;
    const existing =
      typeof input.id === 'string' && matchByName ? this.listOf(typeName).find(input.id) : namesake;
    return this.save(typeName, existing?.id, { ...input, [owner]: typeId });
  }

  delete(typeName: CatalogueTypeName, id: string): void {
    if (typeName === 'SchemaNode') this.draft.deleteType(id);
    else this.listOf(typeName).delete(id);
  }

  private replaceMembers(
    typeId: string,
    list: MemberList,
    members: readonly Input[],
    typeExisted: boolean,
  ): void {
    const earlier = typeExisted ? this.membersOf(typeId, list) : [];
    // Two new members of one name are a mistake to report, not one member.
    const isKnown = (input: Input): boolean =>
      input.id !== undefined || earlier.some(({ name }) => name === input.name);
    const kept = members.map((input) => this.saveMember(typeId, list, input, isKnown(input)).id);
    for (const { id } of earlier) if (!kept.includes(id)) this.delete(MEMBERS[list].typeName, id);
  }

  private membersOf(typeId: string, list: MemberList): { id: string; name?: string }[] {
    const { typeName, ownerKey } = MEMBERS[list];
    return this.listOf(typeName).all.filter((part) => (part as Fields)[ownerKey] === typeId);
  }

  private listOf(
    typeName: CatalogueTypeName,
  ): Pick<PartList<{ id: string }>, 'all' | 'find' | 'require' | 'delete'> {
    const { types, attributes, views, relationships, typeGrants } = this.draft;
    const lists = {
      SchemaNode: types,
      SchemaProperty: attributes,
      SchemaView: views,
      SchemaRelationshipNode: relationships,
      SchemaMethod: this.draft.methods,
      SchemaGrant: typeGrants,
    };
    return lists[typeName];
  }

  private saveFields(typeName: CatalogueTypeName, id: string | undefined, fields: Fields): string {
    const { draft } = this;
    switch (typeName) {
      case 'SchemaNode': {
        const input = typeInput(fields) as inputs.CreateSchemaTypeInput;
        return id === undefined ? draft.createType(input) : draft.updateType(id, input);
      }
      case 'SchemaProperty': {
        const { schemaNode: schemaType, propertyType: kind, ...rest } = fields;
        const input = { ...rest, schemaType, kind } as inputs.CreateSchemaAttributeInput;
        return id === undefined ? draft.createAttribute(input) : draft.updateAttribute(id, input);
      }
      case 'SchemaView': {
        const input = this.viewInput(id, fields) as inputs.CreateSchemaViewInput;
        return id === undefined ? draft.createView(input) : draft.updateView(id, input);
      }
      case 'SchemaRelationshipNode': {
        const input = relationshipInput(
          fields,
          id === undefined ? undefined : draft.relationships.require(id),
        ) as inputs.CreateSchemaRelationshipInput;
        return id === undefined ? draft.createRelationship(input) : draft.updateRelationship(id, input);
      }
      case 'SchemaMethod': {
        const input = methodInput(fields);
        return id === undefined ? draft.createMethod(input) : draft.updateMethod(id, input);
      }
      case 'SchemaGrant': {
        const input = this.grantInput(id, fields) as inputs.CreateSchemaGrantInput;
        return id === undefined ? draft.createTypeGrant(input) : draft.updateTypeGrant(id, input);
      }
    }
  }

  private viewInput(
    id: string | undefined,
    { schemaNode, schemaProperties, nonGraphProperties, ...rest }: Fields,
  ): object {
    const current = id === undefined ? undefined : this.draft.views.require(id);
    const { own, others } = current
      ? splitViewAttributes(this.draft.model, current)
      : { own: [], others: [] };
    const properties =
      (schemaProperties as Input[] | undefined) ??
      own.filter((property) => this.draft.attributes.find(property.id));
    const otherNames =
      nonGraphProperties === undefined ? others : splitNames(nonGraphProperties as string | null);
    // A list that is sent back unchanged goes on following renames.
    const isUnchanged =
      current &&
      properties.map((one) => one.id).join() === own.map((one) => one.id).join() &&
      otherNames.join() === others.join();
    const attributes = isUnchanged
      ? undefined
      : [...otherNames, ...properties.map((property) => this.propertyName(property))];
    return { ...rest, schemaType: schemaNode, attributes };
  }

  private propertyName({ id, name }: { id?: unknown; name?: unknown }): unknown {
    const found = typeof id === 'string' ? this.draft.attributes.find(id)?.name : name;
    if (found !== undefined) return found;
    throw invalidValue(
      'SchemaView',
      'schemaProperties',
      new InvalidValue('object_not_found', `must list SchemaProperty ids, and ${quote(id)} is none`),
    );
  }

  private grantInput(id: string | undefined, fields: Fields): object {
    const rights = id === undefined ? 0 : this.draft.typeGrants.require(id).rights;
    const permissions = PERMISSIONS.filter(
      (permission) => fields[`allow${upperFirst(permission)}`] ?? rights & RIGHTS[permission],
    );
    return { id: fields.id, schemaType: fields.schemaNode, principal: fields.principal, permissions };
  }
}
