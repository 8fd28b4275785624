import type { Gate } from '../../access/gate';
import { signatureOf } from '../../access/signature';
import { entryOf } from '../../model/collections';
import type { Attribute, Model, TypeModel } from '../../model/model';
import { type Endpoint, type Verb, VERBS } from '../../operation/operation';
import { errorResponses } from './responses';
import type { Components, OpenApiDocument, Operation, Parameter, Reference } from './specification';

const IF_MATCH: Parameter = {
  name: 'If-Match',
  in: 'header',
  description: 'An ETag of the object. If it has changed since, the write is refused',
  schema: { type: 'string' },
};

export interface Route {
  readonly verb: Verb;
  readonly path: string;
  readonly endpoint: Endpoint;
  /** For an endpoint that is not judged by the caller's own grants. */
  readonly isOpen?: boolean;
}

/**
 * A document in the making, for one caller. An operation is described only once the gate has passed it, and a
 * component only once an operation refers to it. So nothing gets in that the caller's grants do not lead to.
 */
export class Draft {
  readonly paths: OpenApiDocument['paths'] = {};
  readonly components: Components = { schemas: {}, parameters: {}, responses: {} };
  /** Components refer to each other in cycles and long chains, so they are filled in afterwards. */
  private readonly unfinished: (() => void)[] = [];
  private readonly aliases = new Map<TypeModel, string>();

  constructor(
    readonly model: Model,
    readonly gate: Gate,
  ) {}

  add({ verb, path, endpoint, isOpen }: Route, describe: () => Operation): void {
    if (!(isOpen ?? this.gate.passes(endpoint, verb))) return;
    const { parameters = [], responses, ...operation } = describe();
    const takesVersion =
      verb !== 'GET' && 'single' in endpoint && endpoint.single && endpoint.type?.storage === 'objects';
    const all = [
      ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name = '']) => this.idIn(name)),
      ...parameters,
      ...(takesVersion ? [this.component('parameters', 'ifMatch', () => IF_MATCH)] : []),
    ];
    (this.paths[path] ??= {})[verb.toLowerCase()] = {
      ...operation,
      ...(all.length > 0 && { parameters: all }),
      responses: { ...errorResponses(this, verb, path, takesVersion), ...responses },
      'x-signature': signatureOf(endpoint),
    };
  }

  /** Our own components start in lower case, and so cannot meet the name of a type. */
  component<Kind extends keyof Components>(
    kind: Kind,
    name: string,
    describe: () => Components[Kind][string],
  ): Reference {
    const known: Record<string, object> = this.components[kind];
    if (!Object.hasOwn(known, name)) {
      known[name] = {};
      this.unfinished.push(() => (known[name] = describe()));
    }
    return { $ref: `#/components/${kind}/${name}` };
  }

  get id(): Reference {
    return this.component('schemas', 'id', () => ({ type: 'string', pattern: '^[0-9a-f]{32}$' }));
  }

  /**
   * What to call a type that is reached through a link. The grant for the link does not tell its name, unless the
   * objects show their `type`.
   */
  labelOf(type: TypeModel, shown: readonly Attribute[]): string {
    const isTold =
      type.builtIn ||
      (!type.definition.isAbstract && shown.some(({ name }) => name === 'type')) ||
      VERBS.some((verb) => this.gate.passes({ kind: 'objects', type, single: true }, verb));
    return isTold ? type.name : entryOf(this.aliases, type, () => `linked${this.aliases.size + 1}`);
  }

  finish(): void {
    for (const fill of this.unfinished) fill();
  }

  private idIn(name: string): Reference {
    return this.component('parameters', name, () => ({ name, in: 'path', required: true, schema: this.id }));
  }
}
