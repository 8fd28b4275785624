import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { rest } from '../api/client';
import type { Denial } from '../api/queries';
import { whyPath } from '../security/caller';
import { AddGrantButton } from '../security/grant-dialog';
import { ButtonLink } from '../ui/button';
import { Notice } from '../ui/feedback';
import { credentials } from './outside-client';

export interface Refused {
  readonly signature: string;
  readonly verb: string;
  readonly isAnonymous: boolean;
  readonly at: number;
}

export function refusedFrom({ signature, verb }: { signature?: string; verb?: string } = {}):
  Refused | undefined {
  return signature && verb
    ? { signature, verb, isAnonymous: credentials.get().kind === 'anonymous', at: Date.now() }
    : undefined;
}

/** The server's record of the denial says who the caller was, which a token does not. */
export function DeniedNotice({ refused, path }: { refused: Refused; path?: string }): ReactNode {
  const { signature, verb, isAnonymous } = refused;
  const { data: denial } = useQuery({
    queryKey: ['denial', refused],
    queryFn: async () =>
      (await rest<Denial[]>('GET', '/_admin/denials')).find(
        (one) => one.signature === signature && one.verb === verb && (one.user === null) === isAnonymous,
      ) ?? null,
  });
  const what = (
    <code>
      {verb} {signature}
    </code>
  );
  if (denial?.state === 'allowed')
    return <Notice tone="good">A grant now allows {what}. Send the request again.</Notice>;
  if (denial?.state === 'admin_only')
    return <Notice tone="warning">{what} is for admins only, whatever the grants say.</Notice>;
  if (denial?.state === 'no_endpoint')
    return <Notice tone="warning">{what} matches no endpoint. Only admins are told so.</Notice>;
  return (
    <Notice
      tone="warning"
      action={
        denial && (
          <>
            {path !== undefined && <ButtonLink to={whyPath(denial.user, { verb, path })}>Why?</ButtonLink>}
            <AddGrantButton missing={denial} />
          </>
        )
      }
    >
      The caller has no grant for {what}.
    </Notice>
  );
}
