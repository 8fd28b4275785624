import { type Attribute, isA, type Method, type Model, type TypeModel } from '../model/model';
import { pascalCase, singular, upperFirst } from '../model/names';
import { type Endpoint, SERVICES } from '../operation/operation';

/** The canonical spelling, under which grants are looked up and denials reported. */
export function signatureOf(endpoint: Endpoint): string {
  switch (endpoint.kind) {
    case 'objects': {
      const { type, attribute, view } = endpoint;
      const tail = [...(attribute ? [upperFirst(attribute.name)] : []), ...(view ? [viewSegment(view)] : [])];
      return isAnyType(type) ? `/${tail.join('/')}` : [type.name, ...tail].join('/');
    }
    case 'method': {
      const { type, method, view } = endpoint;
      return [
        ...(type ? [type.name] : []),
        upperFirst(method.name),
        ...(view ? [viewSegment(view)] : []),
      ].join('/');
    }
    case 'access':
      return `${isAnyType(endpoint.type) ? '' : endpoint.type.name}/_access`;
    case 'content':
      return `${endpoint.type.name}/_content`;
    case 'schema':
      return endpoint.type ? `_schema/${endpoint.type.name}` : '_schema';
    case 'service':
    case 'admin':
      return endpoint.signature;
  }
}

export function viewSegment(view: string): string {
  return `_${upperFirst(view)}`;
}

function isAnyType(type: TypeModel): boolean {
  return type.table === '' && type.storage === 'objects';
}

/** A grant's signature, with each segment resolved as far as the model knows it. */
export interface ParsedSignature {
  readonly segments: readonly { readonly text: string; readonly role: SegmentRole }[];
  readonly type?: TypeModel;
  readonly attribute?: Attribute;
  readonly method?: Method;
  readonly view?: string;
  /** Absent if the signature matches no endpoint. */
  readonly endpoint?: Endpoint;
  /** A signature with `_id` opens single objects only. */
  readonly singleOnly: boolean;
}

type SegmentRole = 'type' | 'attribute' | 'method' | 'view' | 'other';

/** Reads a signature in its canonical spelling, or in one that Structr 4 to 6 use for the same URL. */
export function parseSignature(model: Model, signature: string): ParsedSignature {
  const pending = signature === '/' ? [''] : signature.split('/');
  const segments: { text: string; role: SegmentRole }[] = [];
  function take<T>(role: SegmentRole, resolve: (text: string) => T | undefined | false): T | undefined {
    const [text] = pending;
    const resolved = text === undefined ? undefined : resolve(text);
    if (text === undefined || resolved === undefined || resolved === false) return undefined;
    segments.push({ text, role });
    pending.shift();
    return resolved;
  }
  const takeWord = (word: string): boolean => take('other', (text) => text === word) ?? false;
  const takeType = (): TypeModel | undefined =>
    take('type', (text) => model.types.get(text) ?? spelled(text, model.types));
  function finish(endpoint: Endpoint | undefined, parts: Partial<ParsedSignature> = {}): ParsedSignature {
    const rest = pending.map((text) => ({ text, role: 'other' as const }));
    return {
      singleOnly: false,
      ...parts,
      segments: [...segments, ...rest],
      endpoint: rest.length > 0 ? undefined : endpoint,
    };
  }

  const service = take('other', (text) => SERVICES.find((name) => name === text));
  if (service) return finish({ kind: 'service', signature: service });
  if (takeWord('_schema')) {
    const type = takeType();
    return finish({ kind: 'schema', type }, { type });
  }
  const views = new Map([...model.viewNames].map((name) => [name, name]));
  const takeView = (): string | undefined =>
    take('view', (text) => /^_[A-Z]/.test(text) && spelled(text.slice(1), views));
  function finishMethod(type: TypeModel | undefined, method: Method, singleOnly: boolean): ParsedSignature {
    const view = takeView();
    const endpoint = method.definition.isPrivate
      ? undefined
      : ({ kind: 'method', type, method, single: singleOnly, view } as const);
    return finish(endpoint, { type, method, view, singleOnly });
  }

  const isMaintenance = takeWord('maintenance') && takeWord('globalSchemaMethods');
  const globalMethod = take('method', (text) => !model.types.has(text) && spelled(text, model.globalMethods));
  if (globalMethod && (isMaintenance || segments.length === 1))
    return finishMethod(undefined, globalMethod, false);
  if (segments.length > 0) return finish(undefined);

  const anyType = signature !== '' && (takeWord('') || takeWord('_id'));
  const type = anyType ? undefined : takeType();
  if (!anyType && !type) return finish(undefined);
  const singleOnly = type !== undefined && takeWord('_id');
  if (type && takeWord('_access')) return finish({ kind: 'access', type }, { type });
  if (type && isA(type, model.file) && takeWord('_content'))
    return finish({ kind: 'content', type }, { type });
  const members = new Map<string, Attribute | Method>([
    ...(type?.attributes ?? []),
    ...(type?.methods ?? []),
  ]);
  const member = spelled(pending[0] ?? '', members);
  if (member && !('category' in member))
    return finishMethod(type, take('method', () => member) as Method, singleOnly);
  const attribute = take('attribute', () => member);
  const view = takeView();
  const endpoint = {
    kind: 'objects',
    type: type ?? model.node,
    single: singleOnly,
    attribute,
    view,
  } as const;
  return finish(endpoint, { type, attribute, view, singleOnly });
}

// From the exact spelling to the loosest. A loose one counts only where it can mean one thing.
const SPELLINGS = [
  upperFirst,
  (name: string) => name,
  pascalCase,
  (name: string) => pascalCase(singular(name)),
];

function spelled<T>(text: string, candidates: ReadonlyMap<string, T>): T | undefined {
  // Finding singulars is slow, and an export brings a thousand grants.
  const initial = text.charAt(0).toUpperCase();
  const names = [...candidates.keys()].filter((name) => name.charAt(0).toUpperCase() === initial);
  for (const spell of SPELLINGS) {
    const [match, another] = names.filter((name) => spell(name) === text);
    if (match !== undefined) return another === undefined ? candidates.get(match) : undefined;
  }
  return undefined;
}
