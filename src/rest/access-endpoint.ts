import { splitNames } from '../model/names';
import { isPermission, type Permission, PERMISSIONS, permissionsOf, rightsOf } from '../model/permissions';
import { unprocessable } from '../operation/errors';
import { envelopeOf, type RestResponse } from './envelope';
import type { RestRequest } from './rest-request';
import { type AccessRoute, methodNotAllowed } from './route';

export async function answerAccess(
  request: RestRequest,
  { type, id, principalId }: AccessRoute,
): Promise<RestResponse> {
  const { session, verb } = request;
  const operation = { kind: 'access', verb, type, id, principalId } as const;
  await session.admit(operation);
  if (verb === 'GET' || verb === 'HEAD') {
    const entries = (await session.listAccess(operation)).map(({ principal, rights }) => ({
      principal: { ...principal, type: principal.type.name },
      allowed: permissionsOf(rights),
    }));
    return envelopeOf(principalId === undefined ? entries : (entries[0] ?? {}));
  }
  if (principalId === undefined) throw methodNotAllowed(verb, ['GET', 'HEAD']);
  if (verb !== 'PUT' && verb !== 'DELETE') throw methodNotAllowed(verb, ['GET', 'HEAD', 'PUT', 'DELETE']);
  await session.changeAccess({ ...operation, rights: verb === 'PUT' ? rightsOf(allowedIn(request)) : null });
  return envelopeOf([]);
}

function allowedIn(request: RestRequest): Permission[] {
  const { allowed } = request.object();
  const names: unknown = typeof allowed === 'string' ? splitNames(allowed) : allowed;
  if (Array.isArray(names) && names.every(isPermission)) return names;
  const detail = PERMISSIONS.join(', ');
  throw unprocessable(`allowed must be a list drawn from ${detail}`, {
    property: 'allowed',
    token: 'must_be_one_of',
    detail,
  });
}
