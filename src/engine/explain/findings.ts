import { isAdminOnly } from '../../access/gate';
import { FLAGS, type Grant, maskOf } from '../../access/grants';
import { parseSignature } from '../../access/signature';
import { typesDownstream } from '../../model/flows';
import { linkedRelationshipsOf, type Model } from '../../model/model';

export interface Finding {
  readonly kind: 'no_endpoint' | 'admin_only' | 'unreadable' | 'mixed_flags' | 'unknown_hidden_attribute';
  /** Of the grant or relationship. */
  readonly id: string;
  readonly subject: string;
  readonly text: string;
}

export function findingsOn(model: Model, grant: Grant, readers: ReadonlyMap<string, string>): Finding[] {
  const { endpoint } = parseSignature(model, grant.signature);
  const [forAnonymous, forSignedIn] = [
    grant.flags & maskOf(FLAGS.anonymous),
    grant.flags & maskOf(FLAGS.authenticated),
  ];
  const someUserReads =
    grant.visibleToPublic || grant.visibleToAuthenticated || grant.readerIds.some((id) => readers.has(id));
  const checks: [Finding['kind'], unknown, string][] = [
    ['no_endpoint', !endpoint, 'matches no endpoint'],
    ['admin_only', endpoint && isAdminOnly(endpoint), 'has no effect, as this endpoint is for admins only'],
    [
      'unreadable',
      forAnonymous && !grant.visibleToPublic,
      'has flags for anonymous callers, who cannot read it',
    ],
    [
      'unreadable',
      forSignedIn && !someUserReads,
      'has flags for signed-in users, but only admins can read it',
    ],
    [
      'mixed_flags',
      forAnonymous && forSignedIn,
      'mixes anonymous and signed-in flags; split it, since every user can read a public grant',
    ],
  ];
  return checks
    .filter(([, applies]) => applies)
    .map(([kind, , text]) => ({
      kind,
      id: grant.id,
      subject: `Grant ${JSON.stringify(grant.signature)}`,
      text,
    }));
}

// A misspelled name hides nothing, and nothing else would say so.
export function unknownHiddenAttributesOf(model: Model): Finding[] {
  return linkedRelationshipsOf(model).flatMap((relationship) =>
    relationship.definition.hiddenAttributes
      .filter(
        (hidden) =>
          !typesDownstream(model.flows, relationship).some(({ attributes }) => attributes.has(hidden)),
      )
      .map((hidden) => ({
        kind: 'unknown_hidden_attribute',
        id: relationship.id,
        subject: `Relationship ${relationship.name}`,
        text: `hides ${JSON.stringify(hidden)}, which no type that it passes rights to has`,
      })),
  );
}
