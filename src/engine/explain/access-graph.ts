import { visibility } from '../../access/object-rights';
import { grantedByType } from '../../access/own-rights';
import { distinct, entryOf, groupBy } from '../../model/collections';
import { type Flow, giverOf, overlap, receiverOf } from '../../model/flows';
import { attributeAt, linkedRelationshipsOf, opposite, rootOf, type TypeModel } from '../../model/model';
import { ALL_RIGHTS, RIGHTS } from '../../model/permissions';
import type { Named, StepKind } from '../../operation/explanation';
import type { ObjectIdentity } from '../../operation/result';
import { name, sql } from '../../store/sql';
import { readLinks } from '../read/links';
import { typeOfRow } from '../read/projection';
import type { ReadScope } from '../read/scope';

// Links that pass no rights are looked at only to point out the nearest one that could.
const IDLE_LINK_HOLDERS = 20;
const IDLE_LINKS_PER_ATTRIBUTE = 200;

export interface Source {
  readonly kind: StepKind;
  readonly principalId: string;
  readonly rights: number;
}

export interface Vertex {
  readonly named: Named;
  readonly type: TypeModel;
  /** What gives the user rights here without a link. */
  readonly sources: readonly Source[];
  readonly own: number;
  readonly isSpecific: boolean;
  readonly isAdmin: boolean;
  readonly visibleTo: 'everyone' | 'signed-in users' | undefined;
  readonly edges: Edge[];
}

export interface Edge {
  readonly flow: Flow;
  readonly giver: Vertex;
  readonly receiver: Vertex;
  /** The relationship passes nothing in this direction. */
  readonly isIdle: boolean;
}

interface Link {
  readonly flow: Flow;
  readonly giverId: string;
  readonly receiverId: string;
}

/** An object with everything from which rights could flow to it, as one user stands to them. */
export async function loadAccessGraph(
  scope: ReadScope,
  object: ObjectIdentity,
  principalIds: readonly string[],
): Promise<Vertex> {
  const { flows } = scope.model;
  const types = new Map([[object.id, object.type]]);
  const links: Link[] = [];
  for (let level = principalIds.length > 0 ? [object.id] : []; level.length > 0;) {
    const found = await linksInto(scope, flows, level, types);
    level = distinct(found.map(({ giverId }) => giverId).filter((id) => !types.has(id)));
    for (const link of found) {
      links.push(link);
      // A link's declared type only says which table to look in.
      entryOf(types, link.giverId, () => rootOf(giverOf(link.flow)));
    }
  }
  const idle = await linksInto(
    scope,
    idleFlowsOf(scope),
    [...types.keys()].slice(0, IDLE_LINK_HOLDERS),
    types,
    IDLE_LINKS_PER_ATTRIBUTE,
  );
  for (const { flow, giverId } of idle) entryOf(types, giverId, () => rootOf(giverOf(flow)));

  const vertices = await loadVertices(scope, types, principalIds);
  for (const { flow, giverId, receiverId } of [...links, ...idle]) {
    const [giver, receiver] = [vertices.get(giverId), vertices.get(receiverId)];
    if (giver && receiver) receiver.edges.push({ flow, giver, receiver, isIdle: !flows.includes(flow) });
  }
  return vertices.get(object.id) as Vertex;
}

function idleFlowsOf({ model }: ReadScope): Flow[] {
  return linkedRelationshipsOf(model)
    .filter(({ role }) => role === 'links')
    .flatMap((relationship) =>
      (['source', 'target'] as const).map((from) => ({
        relationship,
        from,
        to: opposite(from),
        add: 0,
        keep: 0,
      })),
    )
    .filter(
      (idle) =>
        !model.flows.some(
          ({ relationship, from }) => relationship === idle.relationship && from === idle.from,
        ),
    );
}

async function linksInto(
  { reader }: ReadScope,
  flows: readonly Flow[],
  ids: readonly string[],
  types: ReadonlyMap<string, TypeModel>,
  limit?: number,
): Promise<Link[]> {
  const links: Link[] = [];
  for (const flow of flows) {
    const receivers = ids.filter((id) => overlap(types.get(id) as TypeModel, receiverOf(flow)));
    for (const { holderId, otherId } of await readLinks(
      reader,
      attributeAt(flow.relationship, flow.to),
      receivers,
      limit,
    )) {
      links.push({ flow, giverId: otherId, receiverId: holderId });
    }
  }
  return links;
}

async function loadVertices(
  { model, reader }: ReadScope,
  types: ReadonlyMap<string, TypeModel>,
  principalIds: readonly string[],
): Promise<Map<string, Vertex>> {
  const { dialect } = reader;
  const entryRows = await reader.all<{ object_id: string; principal_id: string; rights: number }>(sql`
    SELECT object_id, principal_id, rights FROM sg_access_entry
    WHERE ${dialect.inList(name('object_id'), [...types.keys()])} AND ${dialect.inList(name('principal_id'), principalIds)}
    ORDER BY principal_id`);
  const entries = groupBy(entryRows, (entry) => entry.object_id);

  const vertices = new Map<string, Vertex>();
  for (const [root, group] of groupBy(types, ([, type]) => rootOf(type))) {
    const ref = { type: root, alias: 't' };
    const rows = await reader.all(sql`
      SELECT id, type_id, name, owner_id, ${root === model.principal ? sql`is_admin` : sql`FALSE`} AS is_admin,
        ${visibility(ref, 'visible_to_public')} AS to_public, ${visibility(ref, 'visible_to_auth')} AS to_auth
      FROM ${name(root.table)} t WHERE ${dialect.inList(
        name('id'),
        group.map(([id]) => id),
      )}`);
    for (const row of rows) {
      const [id, type] = [row.id as string, typeOfRow(model, row)];
      const isSelf = id === principalIds[0];
      const given: Source[] = [
        ...principalIds
          .filter((one) => one === row.owner_id)
          .map((principalId) => ({ kind: 'owner', principalId, rights: ALL_RIGHTS }) as const),
        ...(entries.get(id) ?? []).map(
          (entry) => ({ kind: 'entry', principalId: entry.principal_id, rights: entry.rights }) as const,
        ),
        ...principalIds
          .map(
            (principalId) =>
              ({ kind: 'typeGrant', principalId, rights: grantedByType(type, [principalId]) }) as const,
          )
          .filter(({ rights }) => rights !== 0),
        ...principalIds
          .filter((one) => one === id)
          .map(
            (principalId) =>
              ({
                kind: isSelf ? 'self' : 'member',
                principalId,
                rights: RIGHTS.read,
              }) as const,
          ),
      ];
      const sources = isSelf ? given.filter(({ kind }) => kind === 'self') : given;
      vertices.set(id, {
        named: { id, type: type.name, name: row.name as string | null },
        type,
        sources,
        own: sources.reduce((rights, source) => rights | source.rights, 0),
        isSpecific: isSelf || entries.has(id),
        isAdmin: Boolean(row.is_admin),
        visibleTo: row.to_public
          ? 'everyone'
          : row.to_auth && principalIds.length > 0
            ? 'signed-in users'
            : undefined,
        edges: [],
      });
    }
  }
  return vertices;
}
