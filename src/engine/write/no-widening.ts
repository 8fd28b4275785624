import { distinct } from '../../model/collections';
import { flowsOf, receiverOf } from '../../model/flows';
import type { Relationship } from '../../model/model';
import { permissionsOf, RIGHTS } from '../../model/permissions';
import { forbidden } from '../../operation/errors';
import { idIn } from '../../operation/filter';
import { findObjects } from '../read/find';
import type { Batch } from './batch';
import type { LinkSet } from './link-set';

/** A new link must give the caller nothing: otherwise anyone could take an object by linking it to their own. */
export async function assertNoWidening(
  { drafts, transaction }: Batch,
  relationship: Relationship,
  { added }: LinkSet,
): Promise<void> {
  for (const flow of flowsOf(relationship)) {
    const passable = flow.add | flow.keep;
    const receivers = distinct([...added].flatMap((link) => drafts.get(link[flow.to]) ?? [])).filter(
      ({ rights }) => !(rights & RIGHTS.accessControl),
    );
    if (passable === 0 || receivers.length === 0) continue;
    const type = receiverOf(flow);
    const safe = await findObjects(
      transaction,
      type,
      idIn(
        type,
        receivers.map(({ id }) => id),
      ),
      {
        where: ({ rights }, row) => rights.holdsWithNothingHidden(row, passable),
      },
    );
    const safeIds = new Set(safe.map(({ id }) => id));
    const widened = receivers.find(({ id }) => !safeIds.has(id));
    if (!widened) continue;
    const detail = permissionsOf(passable).join(', ');
    throw forbidden(
      `This link passes rights to ${widened.type.name} ${widened.id}. It needs accessControl on that object, or ${detail} with nothing hidden`,
      { type: widened.type.name, token: 'link_widens_rights', detail, id: widened.id },
    );
  }
}
