import { editableTypesOf } from '../model/build-types';
import { distinct } from '../model/collections';
import {
  ATTRIBUTE_DEFAULTS,
  type AttributeDefinition,
  METHOD_DEFAULTS,
  type MethodDefinition,
  RELATIONSHIP_DEFAULTS,
  type RelationshipDefinition,
  type SchemaDefinition,
  type Settings,
  TYPE_DEFAULTS,
  type TypeDefinition,
  type TypeGrantDefinition,
  type ViewDefinition,
} from '../model/definition';
import { newId } from '../model/ids';
import type { Model } from '../model/model';
import { rightsOf } from '../model/permissions';
import { InvalidModel, quote } from '../model/problem';
import { defaultAttributeName } from './default-names';
import { checked } from './input-fields';
import * as inputs from './inputs';
import {
  CreateSchemaMethodInput,
  SchemaMethodParameterInput,
  UpdateSchemaMethodInput,
} from './method-inputs';
import { PartList } from './part-list';
import { OWN_VOCABULARY, type PartName } from './vocabulary';

/** The edits that both APIs make to a schema. Nothing is stored until the whole result has been checked. */
export class SchemaDraft {
  readonly types: PartList<TypeDefinition>;
  readonly attributes: PartList<AttributeDefinition>;
  readonly views: PartList<ViewDefinition>;
  readonly relationships: PartList<RelationshipDefinition>;
  readonly methods: PartList<MethodDefinition>;
  readonly typeGrants: PartList<TypeGrantDefinition>;
  private settings: Settings;
  private usedIds: Set<string> | undefined;

  constructor(
    readonly model: Model,
    private readonly vocabulary = OWN_VOCABULARY,
  ) {
    const { definition } = model;
    const types = editableTypesOf(definition).map(({ builtIn: _builtIn, ...type }) => type);
    this.types = new PartList(vocabulary.part('SchemaType'), types);
    this.attributes = new PartList(vocabulary.part('SchemaAttribute'), definition.attributes);
    this.views = new PartList(vocabulary.part('SchemaView'), definition.views);
    this.relationships = new PartList(vocabulary.part('SchemaRelationship'), definition.relationships);
    this.typeGrants = new PartList(vocabulary.part('SchemaGrant'), definition.typeGrants);
    this.methods = new PartList(vocabulary.part('SchemaMethod'), definition.methods);
    this.settings = definition.settings;
  }

  get definition(): SchemaDefinition {
    const { types, attributes, views, relationships, methods, typeGrants, settings } = this;
    return {
      types: types.all,
      attributes: attributes.all,
      views: views.all,
      relationships: relationships.all,
      methods: methods.all,
      typeGrants: typeGrants.all,
      settings,
    };
  }

  /** By id or name. */
  findType(reference: string): TypeDefinition | undefined {
    return this.types.find(reference) ?? this.types.all.find(({ name }) => name === reference);
  }

  createType(input: inputs.CreateSchemaTypeInput): string {
    const {
      id,
      parent,
      attributes = [],
      views = [],
      methods = [],
      ...rest
    } = this.check('SchemaType', inputs.CreateSchemaTypeInput, input);
    const parentId = parent ? this.typeId(parent, 'SchemaType', 'parent') : null;
    const schemaType = this.types.put({
      ...TYPE_DEFAULTS,
      ...rest,
      parentId,
      id: this.unusedId(id, 'SchemaType'),
    });
    for (const attribute of attributes) this.createAttribute({ ...attribute, schemaType });
    for (const view of views) this.createView({ ...view, schemaType });
    for (const method of methods) this.createMethod({ ...method, schemaType });
    return schemaType;
  }

  updateType(reference: string, input: inputs.UpdateSchemaTypeInput): string {
    const type = this.findType(reference) ?? this.types.require(reference);
    const { parent = type.parentId, ...rest } = this.check('SchemaType', inputs.UpdateSchemaTypeInput, input);
    return this.types.put({
      ...type,
      ...rest,
      parentId: parent ? this.typeId(parent, 'SchemaType', 'parent') : null,
    });
  }

  /** Its attributes, views, methods, relationships and type grants go with it. */
  deleteType(reference: string): string {
    const { id, name } = this.findType(reference) ?? this.types.require(reference);
    if (this.model.typesById.get(id)?.builtIn)
      throw new InvalidModel('is_built_in', { type: name }, 'a built-in type cannot be deleted');
    this.types.delete(id);
    for (const list of [this.attributes, this.views, this.methods, this.typeGrants])
      list.deleteWhere(({ typeId }) => typeId === id);
    this.relationships.deleteWhere(({ sourceId, targetId }) => sourceId === id || targetId === id);
    return id;
  }

  createAttribute(input: inputs.CreateSchemaAttributeInput): string {
    const { id, schemaType, ...rest } = this.check(
      'SchemaAttribute',
      inputs.CreateSchemaAttributeInput,
      input,
    );
    const typeId = this.typeId(schemaType, 'SchemaAttribute');
    return this.putAttribute({
      ...ATTRIBUTE_DEFAULTS,
      ...rest,
      typeId,
      id: this.unusedId(id, 'SchemaAttribute'),
    });
  }

  updateAttribute(id: string, input: inputs.UpdateSchemaAttributeInput): string {
    const attribute = this.attributes.require(id);
    const { schemaType = attribute.typeId, ...rest } = this.check(
      'SchemaAttribute',
      inputs.UpdateSchemaAttributeInput,
      input,
    );
    const typeId = this.typeId(schemaType, 'SchemaAttribute');
    if (rest.name !== undefined && (rest.name === 'name') !== (attribute.name === 'name')) {
      const place = { type: this.types.require(typeId).name, property: attribute.name };
      throw new InvalidModel(
        'is_built_in',
        place,
        'name is built in, so nothing can be renamed to or from it',
      );
    }
    return this.putAttribute({ ...attribute, ...rest, typeId });
  }

  createView(input: inputs.CreateSchemaViewInput): string {
    const { id, schemaType, ...rest } = this.check('SchemaView', inputs.CreateSchemaViewInput, input);
    const typeId = this.typeId(schemaType, 'SchemaView');
    return this.views.put({
      attributes: [],
      sortOrder: null,
      ...rest,
      typeId,
      id: this.unusedId(id, 'SchemaView'),
    });
  }

  updateView(id: string, input: inputs.UpdateSchemaViewInput): string {
    const view = this.views.require(id);
    const { schemaType = view.typeId, ...rest } = this.check(
      'SchemaView',
      inputs.UpdateSchemaViewInput,
      input,
    );
    return this.views.put({ ...view, ...rest, typeId: this.typeId(schemaType, 'SchemaView') });
  }

  createRelationship(input: inputs.CreateSchemaRelationshipInput): string {
    const { id, ...rest } = this.check('SchemaRelationship', inputs.CreateSchemaRelationshipInput, input);
    return this.putRelationship({
      ...RELATIONSHIP_DEFAULTS,
      ...rest,
      id: this.unusedId(id, 'SchemaRelationship'),
    });
  }

  updateRelationship(id: string, input: inputs.UpdateSchemaRelationshipInput): string {
    const { sourceId: source, targetId: target, ...current } = this.relationships.require(id);
    const changes = this.check('SchemaRelationship', inputs.UpdateSchemaRelationshipInput, input);
    return this.putRelationship({ ...current, source, target, ...changes });
  }

  /** Without a type, the method is global. */
  createMethod(input: CreateSchemaMethodInput): string {
    const { id, ...rest } = this.check('SchemaMethod', CreateSchemaMethodInput, input);
    return this.putMethod(
      { ...METHOD_DEFAULTS, typeId: null, name: rest.name, id: this.unusedId(id, 'SchemaMethod') },
      rest,
    );
  }

  updateMethod(id: string, input: UpdateSchemaMethodInput): string {
    return this.putMethod(
      this.methods.require(id),
      this.check('SchemaMethod', UpdateSchemaMethodInput, input),
    );
  }

  createTypeGrant(input: inputs.CreateSchemaGrantInput): string {
    const { id, schemaType, principal, permissions } = this.check(
      'SchemaGrant',
      inputs.CreateSchemaGrantInput,
      input,
    );
    const typeId = this.typeId(schemaType, 'SchemaGrant');
    return this.typeGrants.put({
      id: this.unusedId(id, 'SchemaGrant'),
      typeId,
      principalId: principal,
      rights: rightsOf(permissions),
    });
  }

  updateTypeGrant(id: string, input: inputs.UpdateSchemaGrantInput): string {
    const grant = this.typeGrants.require(id);
    const {
      schemaType = grant.typeId,
      principal = grant.principalId,
      permissions,
    } = this.check('SchemaGrant', inputs.UpdateSchemaGrantInput, input);
    const rights = permissions ? rightsOf(permissions) : grant.rights;
    return this.typeGrants.put({
      id,
      typeId: this.typeId(schemaType, 'SchemaGrant'),
      principalId: principal,
      rights,
    });
  }

  updateSettings(input: inputs.UpdateSchemaSettingsInput): void {
    this.settings = {
      ...this.settings,
      ...this.check('SchemaSettings', inputs.UpdateSchemaSettingsInput, input),
    };
  }

  // Structr writes an empty string where there is no format or default.
  private putAttribute(attribute: AttributeDefinition): string {
    return this.attributes.put({
      ...attribute,
      format: attribute.format || null,
      defaultValue: attribute.defaultValue || null,
    });
  }

  private putMethod(
    method: MethodDefinition,
    { schemaType = method.typeId, parameters, ...rest }: UpdateSchemaMethodInput,
  ): string {
    const declared = parameters?.map((parameter) => {
      const {
        name,
        parameterType = null,
        description = null,
        exampleValue = null,
      } = this.check('SchemaMethod', SchemaMethodParameterInput, parameter);
      return { name, parameterType, description, exampleValue };
    });
    const typeId = schemaType === null ? null : this.typeId(schemaType, 'SchemaMethod');
    return this.methods.put({ ...method, ...rest, typeId, parameters: declared ?? method.parameters });
  }

  private putRelationship({ source, target, sourceName, targetName, ...rest }: RelationshipFields): string {
    const ids = {
      source: this.typeId(source, 'SchemaRelationship', 'source'),
      target: this.typeId(target, 'SchemaRelationship', 'target'),
    };

    // A default is stored, so that renaming a type later does not rename attributes.
    return this.relationships.put({
      ...rest,
      hiddenAttributes: distinct(
        rest.hiddenAttributes.flatMap((names) => names.split(/[\s,]+/)).filter(Boolean),
      ),
      sourceId: ids.source,
      targetId: ids.target,
      sourceName: sourceName || defaultAttributeName(this, rest, ids, 'target'),
      targetName: targetName || defaultAttributeName(this, rest, ids, 'source'),
    });
  }

  private check<T extends object>(part: PartName, inputClass: new () => T, input: T): T {
    return checked(inputClass, input, (key) => this.placeOf(part, key));
  }

  private placeOf(part: PartName, key: string): { type: string; property: string } {
    return { type: this.vocabulary.part(part), property: this.vocabulary.field(part, key) };
  }

  private typeId(reference: string, part: PartName, key = 'schemaType'): string {
    const type = this.findType(reference);
    if (type) return type.id;
    throw new InvalidModel(
      'object_not_found',
      this.placeOf(part, key),
      `${quote(reference)} is not the id or name of a type`,
    );
  }

  private unusedId(chosen: string | null | undefined, part: PartName): string {
    if (!chosen) return newId();
    this.usedIds ??= idsIn(this.model);
    if (this.usedIds.has(chosen))
      throw new InvalidModel('already_taken', this.placeOf(part, 'id'), `${chosen} is already taken`);
    this.usedIds.add(chosen);
    return chosen;
  }
}

type RelationshipFields = Omit<
  RelationshipDefinition,
  'sourceId' | 'targetId' | 'sourceName' | 'targetName'
> &
  Pick<inputs.CreateSchemaRelationshipInput, 'source' | 'target' | 'sourceName' | 'targetName'>;

function idsIn({ node, typesById, relationships, definition }: Model): Set<string> {
  const types = [node, ...typesById.values()];
  const attributes = types.flatMap((type) => [...type.attributes.values()]);
  return new Set(
    [
      ...types,
      ...attributes,
      ...relationships,
      ...definition.views,
      ...definition.methods,
      ...definition.typeGrants,
    ].map(({ id }) => id),
  );
}
