import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { rest, REST_ROOT, send } from '../api/client';
import type { Ref } from '../api/objects';
import { isA, isHook, isRemote, type Method, type Schema } from '../api/schema';
import { GRANT_FLAGS } from '../api/server-constants';
import type { Suggestion } from '../ui/combobox';
import { upperFirst } from '../ui/format';

export const VERBS = Object.keys(GRANT_FLAGS.anonymous);

export function flagsOf(callers: keyof typeof GRANT_FLAGS, verbs: readonly string[]): number {
  return Object.entries(GRANT_FLAGS[callers]).reduce(
    (flags, [verb, flag]) => (verbs.includes(verb) ? flags | flag : flags),
    0,
  );
}

export interface Grant extends Ref {
  readonly signature: string;
  readonly flags: number;
  readonly hidden: boolean;
  readonly visibleToPublicUsers: boolean;
  readonly visibleToAuthenticatedUsers: boolean;
  readonly grantees: readonly Ref[];
}

const PROPERTIES = 'id,type,signature,flags,hidden,visibleToPublicUsers,visibleToAuthenticatedUsers,grantees';

export function readGrants(): Promise<Grant[]> {
  const accept = `application/json; properties=${PROPERTIES}`;
  return rest('GET', '/ResourceAccess?_sort=signature&_disableSoftLimit', undefined, { accept });
}

/** It starts from the flags as they are now, so that a verb which someone else has taken away does not come back. */
export async function switchFlags(id: string, bits: number, isOn: boolean): Promise<void> {
  const path = `/ResourceAccess/${id}`;
  const response = await send('GET', REST_ROOT + path, undefined, {
    accept: 'application/json; properties=flags',
  });
  const { result } = (await response.json()) as { result: Pick<Grant, 'flags'> };
  const flags = isOn ? result.flags | bits : result.flags & ~bits;
  // A proxy may drop the tag.
  await rest('PUT', path, { flags }, { 'if-match': response.headers.get('etag') ?? '*' });
}

export function useGrants(): UseQueryResult<Grant[]> {
  return useQuery({ queryKey: ['grants'], queryFn: readGrants });
}

/** Every signature that opens something, with the request that it stands for. */
export function signaturesOf(schema: Schema): Suggestion[] {
  const isEndpoint = (method: Method): boolean => !method.isPrivate && !isHook(method);
  const ofTypes = schema.types
    .toSorted((a, b) => Number(a.isBuiltIn) - Number(b.isBuiltIn))
    .flatMap((type) => {
      const { name } = type;
      return [
        [name, `/${name}`],
        ...type.views
          .filter((view) => view.name !== 'public')
          .map((view) => [`${name}/_${upperFirst(view.name)}`, `/${name}/${view.name}`]),
        ...type.methods
          .filter(isEndpoint)
          .map((method) => [
            `${name}/${upperFirst(method.name)}`,
            `/${name}/${method.isStatic ? '' : '<id>/'}${method.name}`,
          ]),
        ...type.attributes
          .filter((one) => isRemote(one) && one.declaredBy !== 'Node')
          .map((one) => [`${name}/${upperFirst(one.name)}`, `/${name}/<id>/${one.name}`]),
        [`${name}/_access`, `/${name}/<id>/_access`],
        ...(isA(schema, type, 'File') ? [[`${name}/_content`, `/${name}/<id>/_content`]] : []),
        [`_schema/${name}`, `/_schema/${name}`],
      ];
    });
  return [
    ...ofTypes,
    ...schema.globalMethods.filter(isEndpoint).map(({ name }) => [upperFirst(name), `/${name}`]),
    ...schema.relationships.map(({ name }) => [name, `/${name}`]),
    ...['login', 'logout', 'token', 'registration'].map((name) => [`_${name}`, `/${name}`]),
    ['_resetPassword', '/reset-password'],
    ['_apiKeys', '/_apiKeys'],
    ['_schema', '/_schema'],
    ['_openapi', '/structr/openapi'],
    ['_eventSource', '/structr/EventSource'],
    ['/', '/<id>'],
  ].map(([key = '', note]) => ({ key, label: key, note }));
}
