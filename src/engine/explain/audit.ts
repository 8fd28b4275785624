import { Gate } from '../../access/gate';
import { parseSignature, signatureOf } from '../../access/signature';
import { distinct, entryOf } from '../../model/collections';
import type { Model, TypeModel } from '../../model/model';
import { renderedAttributes } from '../../model/views';
import { ANONYMOUS, type Caller } from '../../operation/caller';
import { labelOf } from '../../operation/explanation';
import { type Endpoint, type Verb, VERBS } from '../../operation/operation';
import type { Reader } from '../../store/connection';
import { name, sql } from '../../store/sql';
import type { Snapshot } from '../snapshots';
import { type Finding, findingsOn, unknownHiddenAttributesOf } from './findings';

export interface Audit {
  readonly audiences: readonly { readonly audience: string; readonly reaches: readonly Reach[] }[];
  readonly findings: readonly Finding[];
}

export interface Reach {
  readonly signature: string;
  readonly type?: string;
  readonly view?: string;
  readonly verbs: readonly Verb[];
  /** The verbs among them that open single objects only. */
  readonly singleOnly: readonly Verb[];
  /** What a GET shows, by type, subtypes and nested objects included. */
  readonly shows: Readonly<Record<string, readonly string[]>>;
}

/** What callers other than admins can reach through the gate, and what looks like a mistake. */
export async function audit(reader: Reader, { model, grants: index }: Snapshot): Promise<Audit> {
  const grants = index.grants.filter(({ flags }) => flags !== 0);
  const readers = await nonAdminsAmong(reader, model, distinct(grants.flatMap(({ readerIds }) => readerIds)));
  const parsed = grants.flatMap(({ signature }) => parseSignature(model, signature).endpoint ?? []);
  const endpoints = [...new Map(parsed.map((endpoint) => [signatureOf(endpoint), endpoint]))].sort(
    ([a], [b]) => (a < b ? -1 : 1),
  );
  const reachOf = (caller: Caller): Reach[] => {
    const gate = new Gate(index, caller, () => undefined);
    return endpoints
      .map(([, endpoint]) => describeReach(gate, endpoint))
      .filter(({ verbs }) => verbs.length > 0);
  };
  const signedIn = (...principalIds: string[]): Caller => ({
    kind: 'user',
    id: '',
    typeId: model.user.id,
    name: null,
    isAdmin: false,
    principalIds,
  });

  const forEveryUser = reachOf(signedIn());
  const known = new Set(forEveryUser.map((reach) => JSON.stringify(reach)));
  const forSome = [...readers].map(([id, audience]) => ({
    audience,
    reaches: reachOf(signedIn(id)).filter((reach) => !known.has(JSON.stringify(reach))),
  }));
  return {
    audiences: [
      { audience: 'Anonymous callers', reaches: reachOf(ANONYMOUS) },
      { audience: 'Signed-in users', reaches: forEveryUser },
      ...forSome.filter(({ reaches }) => reaches.length > 0),
    ],
    findings: [
      ...grants.flatMap((grant) => findingsOn(model, grant, readers)),
      ...unknownHiddenAttributesOf(model),
    ],
  };
}

async function nonAdminsAmong(
  reader: Reader,
  model: Model,
  ids: readonly string[],
): Promise<Map<string, string>> {
  const rows = await reader.all<{ id: string; type_id: string; name: string | null }>(sql`
    SELECT id, type_id, name FROM sg_principal WHERE ${reader.dialect.inList(name('id'), ids)} AND is_admin IS NOT TRUE ORDER BY name, id`);
  return new Map(
    rows.map((row) => [
      row.id,
      labelOf({ ...row, type: model.typesById.get(row.type_id)?.name ?? 'Principal' }),
    ]),
  );
}

function verbsServedBy(endpoint: Endpoint): Verb[] {
  if (endpoint.kind === 'service' && endpoint.signature === '_apiKeys') return ['GET', 'POST', 'DELETE'];
  if (endpoint.kind === 'service' && endpoint.signature === '_eventSource') return ['GET'];
  if (endpoint.kind === 'service') return endpoint.signature === '_openapi' ? ['GET', 'HEAD'] : ['POST'];
  if (endpoint.kind === 'method') return [endpoint.method.definition.httpVerb];
  if (endpoint.kind === 'access') return ['GET', 'PUT', 'DELETE', 'HEAD'];
  if (endpoint.kind === 'content') return ['GET', 'PUT', 'HEAD'];
  return endpoint.kind === 'objects' ? VERBS.filter((verb) => verb !== 'OPTIONS') : ['GET', 'HEAD'];
}

function describeReach(gate: Gate, endpoint: Endpoint): Reach {
  const passing = (single: boolean): Verb[] =>
    verbsServedBy(endpoint).filter((verb) =>
      gate.passes('single' in endpoint ? { ...endpoint, single } : endpoint, verb),
    );
  const [verbs, onLists] = [passing(true), passing(false)];
  const reach = {
    signature: signatureOf(endpoint),
    verbs,
    singleOnly: verbs.filter((verb) => !onLists.includes(verb)),
    shows: {},
  };
  if (endpoint.kind !== 'objects') return reach;
  const { type, attribute, view = 'public' } = endpoint;
  const shows =
    attribute?.category === 'local'
      ? { [type.name]: [attribute.name] }
      : shownBy(attribute?.related ?? type, view);
  return { ...reach, type: type.name, view, shows: verbs.includes('GET') ? shows : {} };
}

function shownBy(root: TypeModel, view: string): Record<string, string[]> {
  const shown = new Map<string, Set<string>>();
  const nested = new Set<TypeModel>();
  function show(type: TypeModel, isNested: boolean): void {
    for (const member of type.family.filter(
      ({ definition, adminOnly }) => !definition.isAbstract && !adminOnly,
    )) {
      for (const attribute of renderedAttributes(member, view, isNested)) {
        entryOf(shown, member.name, () => new Set()).add(attribute.name);
        if (attribute.category === 'remote') nested.add(attribute.related);
      }
    }
  }
  show(root, false);
  for (const type of nested) show(type, true);
  return Object.fromEntries([...shown].map(([type, names]) => [type, [...names]]));
}
