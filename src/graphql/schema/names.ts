import type { LocalAttribute, TypeModel } from '../../model/model';
import { lowerFirst, plural, upperFirst } from '../../model/names';
import { InvalidModel } from '../../model/problem';
import type { AggregateFunction } from '../../operation/aggregate';

/** The GraphQL names of a type that another could clash with. */
export function namesOf({ name }: TypeModel): Names {
  const single = lowerFirst(name);
  const list = plural(single) === single ? `${single}List` : plural(single);
  return {
    types: {
      object: name,
      interface: `${name}Interface`,
      where: `${name}Where`,
      toManyFilter: `${name}ToManyFilter`,
      order: `${name}Order`,
      view: `${name}View`,
      input: `${name}Input`,
      toManyInput: `${name}ToManyInput`,
      connection: `${name}Connection`,
      edge: `${name}Edge`,
      aggregate: `${name}Aggregate`,
      changeEvent: `${name}ChangeEvent`,
    },
    queries: { single, list, connection: `${list}Connection`, aggregate: `${list}Aggregate` },
    subscription: `${single}Changed`,
    mutations: {
      create: `create${name}`,
      createMany: `create${upperFirst(list)}`,
      upsertMany: `upsert${upperFirst(list)}`,
      update: `update${name}`,
      delete: `delete${name}`,
    },
  };
}

interface Names {
  readonly types: Record<
    | 'object'
    | 'interface'
    | 'where'
    | 'toManyFilter'
    | 'order'
    | 'view'
    | 'input'
    | 'toManyInput'
    | 'connection'
    | 'edge'
    | 'aggregate'
    | 'changeEvent',
    string
  >;
  readonly queries: Record<'single' | 'list' | 'connection' | 'aggregate', string>;
  readonly subscription: string;
  readonly mutations: Record<'create' | 'createMany' | 'upsertMany' | 'update' | 'delete', string>;
}

/** These cannot clash, as no name that a user gives starts with an underscore. */
export function aggregateNamesOf({
  name,
}: TypeModel): Record<'grouping' | 'key' | AggregateFunction, string> {
  const extremes = `_${name}Extremes`;
  return {
    grouping: `_${name}Grouping`,
    key: `_${name}GroupKey`,
    sum: `_${name}Sums`,
    avg: `_${name}Averages`,
    min: extremes,
    max: extremes,
  };
}

export function enumNameOf({ declaredBy, name }: LocalAttribute): string {
  return `${declaredBy.name}${upperFirst(name)}Enum`;
}

export function filterNamesOf(scalarName: string): [single: string, array: string] {
  return [`${scalarName}Filter`, `${scalarName}ArrayFilter`];
}

type Namespace = 'type' | 'query' | 'mutation';

/** Refuses a model in which two things would get one GraphQL name, and says which two. */
export function assertNoClashes(
  types: readonly TypeModel[],
  methods: readonly { name: string; place: { type: string; property: string } }[],
  builtIn: Record<Namespace, readonly string[]>,
): void {
  const holders = new Map<string, string>();
  function claim(
    namespace: Namespace,
    names: readonly string[],
    place?: { type: string; property?: string },
  ): void {
    for (const name of names) {
      const holder = holders.get(`${namespace} ${name}`);
      if (holder && place)
        throw new InvalidModel(
          'name_clash',
          place,
          `it needs the GraphQL ${namespace} name ${name}, which belongs to ${holder}`,
        );
      holders.set(
        `${namespace} ${name}`,
        place ? [place.type, place.property].filter(Boolean).join('.') : 'the server',
      );
    }
  }

  for (const namespace of ['type', 'query', 'mutation'] as const) claim(namespace, builtIn[namespace]);
  for (const { name, place } of methods) claim('mutation', [name], place);
  for (const type of types) {
    const names = namesOf(type);
    const place = { type: type.name };
    claim('type', Object.values(names.types), place);
    claim('query', Object.values(names.queries), place);
    claim('mutation', Object.values(names.mutations), place);
    for (const attribute of type.attributes.values()) {
      if (
        attribute.category !== 'local' ||
        attribute.kind.element !== 'Enum' ||
        attribute.declaredBy !== type
      )
        continue;
      claim('type', [enumNameOf(attribute), ...filterNamesOf(enumNameOf(attribute))], {
        ...place,
        property: attribute.name,
      });
    }
  }
}
