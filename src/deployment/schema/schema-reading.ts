import { SchemaDraft } from '../../management/schema-draft';
import { buildModel } from '../../model/build-model';
import { EMPTY_DEFINITION } from '../../model/built-in';
import type { SchemaDefinition } from '../../model/definition';
import type { Origin } from '../conf';
import type { Fields } from '../fields';
import type { Report } from '../report';
import { CARRIED_KEY, type CarriedMember, type CarriedParts } from './carried-parts';
import { PartIds } from './part-ids';
import type { Selection } from './select-definitions';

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

/** A draft of schema.json, with what was noted while reading it. Views wait until it is known which attributes there are. */
export class SchemaReading {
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
  readonly ids: PartIds;

  constructor(
    schema: Fields,
    readonly selection: Selection,
    stored: SchemaDefinition,
    readonly origin: Origin,
    readonly report: Report,
  ) {
    this.ids = new PartIds(stored, schema);
  }

  idOf(typeName: string): string {
    return this.draft.findType(typeName)?.id ?? '';
  }

  mayCarry(fields: Fields): boolean {
    return fields.flag(CARRIED_KEY) || this.origin.isStructr;
  }

  carry({ label, ...member }: Doubtful, reason: string): void {
    this.carried.members.push({ ...member, value: { ...member.value, [CARRIED_KEY]: true } });
    this.report.add('carried', label, reason);
    if (member.section === 'methods' && /^on(Create|Save|Delete)/.test(member.name))
      this.report.add('warning', label, 'this hook does not run, so writes that it refused are let through');
  }

  note(id: string, member: Doubtful, fields: Fields, alsoKept: readonly string[] = []): void {
    if (this.mayCarry(fields)) this.doubtful.set(id, member);
    this.keepKeys(id, fields, alsoKept);
  }

  keepKeys(id: string, fields: Fields, alsoKept: readonly string[] = []): void {
    const keys = fields.remainder(alsoKept);
    if (Object.keys(keys).length > 0) this.carried.keys[id] = keys;
    for (const key of Object.keys(keys)) this.report.add('carried', 'Schema', 'keys without effect', key);
  }
}
