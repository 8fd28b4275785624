import { localAttribute } from '../model/model';
import { InvalidValue } from '../model/problem';
import { invalidValue } from '../operation/errors';
import type { Verb } from '../operation/operation';
import type { AccountRoute } from './account-route';
import { envelopeOf, type RestResponse } from './envelope';
import { assertParameters } from './known-parameters';
import type { RestRequest } from './rest-request';
import { methodNotAllowed } from './route';

export async function answerApiKeys(request: RestRequest, id: string | undefined): Promise<RestResponse> {
  const { verb, exchange, query } = request;
  const { apiKeys } = exchange;
  apiKeys.admit(verb);
  const allowed: Verb[] = id === undefined ? ['GET', 'POST'] : ['DELETE'];
  if (!allowed.includes(verb)) throw methodNotAllowed(verb, allowed);
  if (id !== undefined) return apiKeys.revoke(id).then(() => envelopeOf([]));
  if (verb === 'GET') return envelopeOf(await apiKeys.list(assertParameters(query, ['userId']).userId));
  assertParameters(query, []);
  const { name, userId, expiresAt } = textsIn(request, 'ApiKey', ['name'], ['userId', 'expiresAt']);
  return envelopeOf(await apiKeys.issue({ name, userId, expiresAt: timeIn(request, expiresAt) }), 201);
}

export async function answerSelfService(
  request: RestRequest,
  { kind, confirms }: Exclude<AccountRoute, { kind: 'apiKeys' }>,
): Promise<RestResponse> {
  const { verb, exchange, session } = request;
  const { selfService } = exchange.services;
  selfService.admit(session.gate, kind);
  if (verb !== 'POST') throw methodNotAllowed(verb, ['POST']);
  const isRegistration = kind === 'registration';
  const optional = isRegistration ? (['name'] as const) : [];
  const { applicant } = exchange;
  if (!confirms) {
    // Structr's clients may send a whole user, of which Structr drops the rest too.
    const { structrCompatibility } = session.model.definition.settings;
    const { eMail, name } = textsIn(request, 'User', ['eMail'], optional, structrCompatibility);
    await (isRegistration
      ? selfService.register(applicant, eMail, name)
      : selfService.requestReset(applicant, eMail));
    return envelopeOf([]);
  }
  const { token, password, name } = textsIn(request, 'User', ['token', 'password'], optional);
  return isRegistration
    ? envelopeOf([await selfService.confirmRegistration(applicant, token, password, name)], 201)
    : envelopeOf([await selfService.reset(applicant, token, password)]);
}

function textsIn<Required extends string, Optional extends string>(
  request: RestRequest,
  type: string,
  required: readonly Required[],
  optional: readonly Optional[],
  ignoresOthers = false,
): Record<Required, string> & Partial<Record<Optional, string>> {
  const body = request.object();
  const known: readonly string[] = [...required, ...optional];
  const stray = ignoresOthers ? undefined : Object.keys(body).find((key) => !known.includes(key));
  if (stray !== undefined)
    throw invalidValue(
      type,
      stray.slice(0, 100),
      new InvalidValue('unknown_property', `is not among ${known.join(', ')}`),
    );
  const given = known.filter((key) => (body[key] ?? null) !== null);
  const missing = required.find((key) => !given.includes(key));
  if (missing) throw invalidValue(type, missing, new InvalidValue('must_not_be_empty', 'must not be empty'));
  const odd = given.find((key) => typeof body[key] !== 'string');
  if (odd) throw invalidValue(type, odd, new InvalidValue('must_be_text', 'must be a string'));
  return Object.fromEntries(given.map((key) => [key, body[key]])) as never;
}

/** Read as any date attribute is. */
function timeIn({ session }: RestRequest, text: string | undefined): number | null {
  if (text === undefined) return null;
  try {
    const time = localAttribute(session.model.node, 'createdDate').kind.parse(text);
    if (typeof time === 'number') return time;
    throw new InvalidValue('invalid_date_format', 'must be a date');
  } catch (error) {
    throw error instanceof InvalidValue ? invalidValue('ApiKey', 'expiresAt', error) : error;
  }
}
