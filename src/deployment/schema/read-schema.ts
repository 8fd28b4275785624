import { SchemaDraft } from '../../management/schema-draft';
import { hookOf } from '../../model/build-methods';
import { buildModel } from '../../model/build-model';
import { builtInId, EMPTY_DEFINITION } from '../../model/built-in';
import type { SchemaDefinition } from '../../model/definition';
import type { Origin } from '../conf';
import { Fields } from '../fields';
import type { Report } from '../report';
import { CARRIED_KEY, type CarriedMember, type CarriedParts } from './carried-parts';
import { isJava, methodsOf, readMethod } from './methods';
import { keyOf, PartIds } from './part-ids';
import { readProperty } from './properties';
import { readRelationship, type RelationshipFields, withKeepForAdd } from './relationships';
import { propertiesOf, type SelectedType, type Selection } from './select-definitions';
import { OWN_PROPERTIES } from './structr-built-ins';
import { copiesOfRelationship, copyOf, donorsOf, firstOfEachName, furtherTraitsOf } from './traits';

/** An attribute, method or relationship that is carried if the model cannot hold it. */
export interface Doubtful extends CarriedMember {
  readonly label: string;
}

export interface WantedView {
  readonly id: string;
  readonly typeId: string;
  readonly name: string;
  readonly attributes: readonly string[];
  readonly sortOrder: string | null;
}

/** Turns schema.json into a draft. Views wait until it is known which attributes there are. */
export class SchemaReader {
  readonly draft = new SchemaDraft(buildModel(EMPTY_DEFINITION));
  readonly carried: CarriedParts = { keys: {}, members: [] };
  /** By id. */
  readonly doubtful = new Map<string, Doubtful>();
  /** The ids of attributes of stand-ins, which give way to the application's own members. */
  readonly yielding = new Set<string>();
  /** The ids of attributes that views must not list. */
  readonly unlisted = new Set<string>();
  readonly views: WantedView[] = [];
  /** The `grants` of each type that has them. */
  readonly typeGrants = new Map<string, Fields>();
  private readonly ids: PartIds;

  constructor(
    schema: Fields,
    private readonly selection: Selection,
    stored: SchemaDefinition,
    readonly origin: Origin,
    readonly report: Report,
  ) {
    this.ids = new PartIds(stored, schema);
    const types = [...this.selection.types.values()];
    for (const type of types) this.addType(type);
    for (const type of types) this.addMembers(type);
    for (const [name, fields] of this.selection.relationships) this.addRelationship(name, fields);
    this.addMethods(
      undefined,
      schema.list('methods').map((method) => [method.requiredText('name'), method]),
    );
    for (const { name, fields, role } of types)
      if (role === 'own' || !origin.isStructr) this.keepKeys(this.idOf(name), fields);
    schema.ignore('id');
    report.list('skipped', schema.place, 'unknown keys', Object.keys(schema.remainder()));
  }

  carry({ label, ...member }: Doubtful, reason: string): void {
    this.carried.members.push({ ...member, value: { ...member.value, [CARRIED_KEY]: true } });
    this.report.add('carried', label, reason);
    if (member.section === 'methods' && /^on(Create|Save|Delete)/.test(member.name))
      this.report.add('warning', label, 'this hook does not run, so writes that it refused are let through');
  }

  private idOf(typeName: string): string {
    return this.draft.findType(typeName)?.id ?? '';
  }

  private addType({ name, fields, role }: SelectedType): void {
    const settings = {
      description: role === 'own' || !this.origin.isStructr ? fields.text('description') : null,
      defaultVisibleToPublic: fields.flag('visibleToPublicUsers'),
      defaultVisibleToAuth: fields.flag('visibleToAuthenticatedUsers'),
    };
    const isAbstract =
      ['isAbstract', 'isInterface', 'isServiceClass'].filter((key) => fields.flag(key)).length > 0;
    const given = fields.id('id');
    fields.ignore('type', 'isBuiltinType');
    if (role === 'shared') this.draft.updateType(builtInId(name), settings);
    else
      this.draft.createType({
        ...settings,
        name,
        isAbstract,
        id: this.ids.idFor(keyOf('type', name), given, fields),
      });
  }

  private addMembers(type: SelectedType): void {
    const { name, parent, fields } = type;
    if (parent) this.draft.updateType(name, { parent });
    if (fields.has('grants')) this.typeGrants.set(name, fields.object('grants'));
    const donors = donorsOf(this.selection, type);
    for (const lost of furtherTraitsOf(this.selection, type).filter(({ role }) => role === 'shared'))
      this.report.add('warning', name, `it is no ${lost.name}, as only the first trait becomes the parent`);
    this.report.list(
      'converted',
      name,
      `its parent is ${parent}, and it gets copies of the members of`,
      donors.map((donor) => donor.name),
    );
    const noteOverride = (key: string): void =>
      this.report.add('warning', name, 'several of its traits have these members, and the first counts', key);
    for (const donor of donors.filter((one) => one.fields.has('grants')))
      this.report.add('skipped', name, `the type grants of its trait ${donor.name}`);
    const attributes = firstOfEachName(
      noteOverride,
      [type, ...donors].map((from) => propertiesOf(from).map(([key, one]) => [key, { from, one }])),
    );
    for (const [key, { from, one }] of attributes) this.addAttribute(type, from, key, one);
    this.addMethods(
      type,
      firstOfEachName(
        noteOverride,
        [type, ...donors].map((from) => this.methodsFrom(from, from !== type)),
      ),
    );
    this.addViews(type, donors);
  }

  private addAttribute(type: SelectedType, from: SelectedType, name: string, given: Fields): void {
    const isOfStructr =
      this.origin.isStructr && from.role === 'shared' && OWN_PROPERTIES.get(from.name)?.includes(name);
    const fields = from === type ? given : copyOf(given);
    const typeId = this.idOf(type.name);
    const notNull = from.fields.texts('required').includes(name);
    const member = {
      typeId,
      section: 'properties',
      name,
      value: fields.raw,
      label: `${type.name}.${name}`,
    } as const;
    const attribute = readProperty(fields);
    if (isOfStructr || (!attribute && from.role === 'standIn')) {
      if (!this.draft.model.types.get(type.name)?.family.some(({ attributes }) => attributes.has(name)))
        this.report.add('skipped', type.name, 'attributes built into Structr', name);
      return;
    }
    if (!attribute && !this.mayCarry(fields))
      throw fields.fault(`${fields.text('type')} is not a type of attribute`);
    if (!attribute)
      return this.carry(member, `an attribute of the type ${fields.text('type')} cannot be served`);

    // Structr may name the attributes of a projection by their Java fields.
    const format =
      this.origin.isStructr && attribute.kind === 'Notion'
        ? attribute.format?.replace(/Property\b/g, '')
        : attribute.format;
    const id = this.ids.idFor(keyOf('attribute', typeId, name), fields.id('id'), fields);
    this.draft.createAttribute({ ...attribute, format, id, name, notNull, schemaType: typeId });
    if (fields.texts('validators').length + fields.texts('transformators').length > 0)
      this.report.add(
        'warning',
        member.label,
        'its validators and transformators are Java classes, and do not run',
      );
    if (fields.raw.serializationDisabled === true) {
      this.unlisted.add(id);
      this.report.add(
        'warning',
        member.label,
        'Structr never shows it. Here it is in no listed view, but `custom` and `all` show it',
      );
    }
    if (from.role === 'standIn') this.yielding.add(id);
    this.note(id, member, fields, ['validators', 'transformators']);
  }

  private methodsFrom({ name, fields, role }: SelectedType, isCopy: boolean): [string, Fields][] {
    const methods = methodsOf(fields);
    const ofStructr = methods.filter(
      ([, method]) => role !== 'own' && this.origin.isStructr && isJava(method),
    );
    if (ofStructr.length > 0) this.report.add('skipped', name, `${ofStructr.length} Java method(s)`);
    return methods
      .filter((entry) => !ofStructr.includes(entry))
      .map(([key, one]) => (isCopy ? [hookOf(key) ? `${key}_${name}` : key, copyOf(one)] : [key, one]));
  }

  private addMethods(type: SelectedType | undefined, methods: readonly [string, Fields][]): void {
    const typeId = type ? this.idOf(type.name) : null;
    const added = new Set<string>();
    for (const [name, fields] of methods) {
      const label = type ? `${type.name}.${name}` : name;
      const member = { typeId, section: 'methods', name, value: fields.raw, label } as const;
      const obstacle = isJava(fields)
        ? 'Java cannot be run'
        : added.has(name)
          ? 'another method has this name'
          : undefined;
      if (obstacle && !this.mayCarry(fields)) throw fields.fault(obstacle);
      if (obstacle) {
        this.carry(member, obstacle);
        continue;
      }
      added.add(name);
      const method = readMethod(fields);
      const id = this.ids.idFor(keyOf('method', typeId, name), fields.id('id'), fields);
      const isStatic = method.isStatic || type?.fields.flag('isServiceClass') === true;
      this.draft.createMethod({ ...method, isStatic, id, name, schemaType: typeId });
      this.note(id, member, fields);
    }
  }

  private addViews(type: SelectedType, donors: readonly SelectedType[]): void {
    const typeId = this.idOf(type.name);
    const all = [type, ...donors].map(({ fields }) => fields.object('views'));
    const [order, ids] = [type.fields.object('viewOrder'), type.fields.object('viewIds')];
    for (const name of new Set(all.flatMap(({ raw }) => Object.keys(raw)))) {
      const id = this.ids.idFor(keyOf('view', typeId, name), ids.id(name), ids);
      this.views.push({
        id,
        typeId,
        name,
        attributes: all.flatMap((views) => views.texts(name)),
        sortOrder: order.text(name),
      });
    }
  }

  private addRelationship(name: string, fields: Fields): void {
    const given = readRelationship(fields);
    const { converted, rights } = this.origin.isStructr
      ? withKeepForAdd(given)
      : { converted: given, rights: [] };
    this.report.list('converted', name, 'Add becomes Keep, as Structr evaluates it, for', rights);
    if (this.origin.isStructr && given.hiddenAttributes.length > 0)
      this.report.add(
        'warning',
        name,
        `Structr shows its hidden attributes, and here they are hidden: ${given.hiddenAttributes.join(', ')}`,
      );
    const id = this.createRelationship(converted, fields.id('id'), fields);
    // A carried one that is imported again counts as our own, so it must not keep its Add.
    const value = Object.fromEntries(
      Object.entries(fields.raw).map(([key, one]) => [
        key,
        rights.length > 0 && /^acl.*Mask$/.test(key) && /^add$/i.test(String(one)) ? 'Keep' : one,
      ]),
    );
    this.note(id, { typeId: null, section: 'definitions', name, value, label: name }, fields);
    this.report.list(
      'warning',
      name,
      'links have no members here, so these have no effect',
      ['properties', 'views', 'methods'].filter((key) => key in fields.remainder()),
    );

    for (const copy of copiesOfRelationship(this.selection, converted))
      this.createRelationship(copy, undefined, fields);
  }

  private createRelationship(
    relationship: RelationshipFields,
    given: string | undefined,
    fields: Fields,
  ): string {
    const key = keyOf(
      'relationship',
      this.idOf(relationship.source),
      relationship.relationshipType,
      this.idOf(relationship.target),
    );
    return this.draft.createRelationship({ ...relationship, id: this.ids.idFor(key, given, fields) });
  }

  private mayCarry(fields: Fields): boolean {
    return fields.flag(CARRIED_KEY) || this.origin.isStructr;
  }

  private note(id: string, member: Doubtful, fields: Fields, alsoKept: readonly string[] = []): void {
    if (this.mayCarry(fields)) this.doubtful.set(id, member);
    this.keepKeys(id, fields, alsoKept);
  }

  private keepKeys(id: string, fields: Fields, alsoKept: readonly string[] = []): void {
    const keys = fields.remainder(alsoKept);
    if (Object.keys(keys).length > 0) this.carried.keys[id] = keys;
    for (const key of Object.keys(keys)) this.report.add('carried', 'Schema', 'keys without effect', key);
  }
}
