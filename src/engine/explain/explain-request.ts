import { Gate } from '../../access/gate';
import { FLAGS, type GrantIndex, type Verdict } from '../../access/grants';
import { signatureOf } from '../../access/signature';
import type { Caller } from '../../operation/caller';
import type { RequestExplanation } from '../../operation/explanation';
import type { Endpoint, Verb } from '../../operation/operation';

export function explainRequest(
  grants: GrantIndex,
  subject: Caller,
  endpoint: Endpoint,
  verb: Verb,
): RequestExplanation {
  const gate = new Gate(grants, subject, () => undefined);
  const signature = signatureOf(endpoint);
  const isAnonymous = subject.kind === 'anonymous';
  const flag = `${verb} for ${isAnonymous ? 'anonymous' : 'signed-in'} callers (flag ${FLAGS[isAnonymous ? 'anonymous' : 'authenticated'][verb]})`;
  const verdicts: Record<Verdict, string> = {
    applies: `allows ${flag}`,
    hidden: 'is hidden, which switches it off',
    single_objects_only: 'opens single objects only',
    unreadable: isAnonymous
      ? 'is not visible to public users'
      : 'is neither visible to the user, nor shared with them or their groups',
    verb_missing: `does not allow ${flag}`,
  };
  const reason = gate.isOpenToAll ? 'admin' : (gate.reasonAgainst(endpoint, verb) ?? 'granted');
  const outcomes: Record<typeof reason, string> = {
    admin: 'is allowed, as admins need no grant',
    granted: 'is allowed',
    admin_only: 'is for admins only, whatever the grants say',
    no_such_grant: 'is denied, as no grant opens it',
    grant_unreadable: 'is denied, as the caller cannot read its grants',
    verb_not_granted: `is denied, as no readable grant allows ${flag}`,
  };
  return {
    signature,
    verb,
    allowed: gate.passes(endpoint, verb),
    reason,
    text: `${verb} on ${signature} ${outcomes[reason]}`,
    grants: grants
      .judge(endpoint, verb, subject)
      .map(({ grant: { id, signature: written, flags }, verdict }) => ({
        id,
        signature: written,
        flags,
        applies: verdict === 'applies' && reason !== 'admin_only',
        verdict,
        text: `The grant ${id} with flags ${flags} ${verdicts[verdict]}`,
      })),
  };
}
