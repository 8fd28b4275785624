import type { FastifyRequest } from 'fastify';
import { Spool } from '../engine/files/spool';
import type { Session } from '../engine/session';
import { baseUrlOf } from '../http/mount';
import { receiveForm } from '../http/upload-form';
import { quote } from '../model/problem';
import { badRequest } from '../operation/errors';
import type { ObjectsEndpoint } from '../operation/operation';
import { envelopeOf, type RestResponse } from './envelope';
import { REST_BASE } from './route';

export const UPLOAD_PATH = '/structr/upload';

/** Signs the caller in afresh, and may repeat the work. So the body is read between two such steps. */
export type InSession = <T>(work: (session: Session) => Promise<T>) => Promise<T>;

/** An upload needs the grant that creating its type needs. */
export function uploadEndpointOf({ model, gate }: Session, typeName: unknown): ObjectsEndpoint {
  const wanted = typeName ?? model.file.name;
  const type = model.file.family.find(({ name }) => name === wanted);
  if (type) return { kind: 'objects', type, single: false };
  // Which types exist is no business of a caller without a grant for them.
  if (!gate.isOpenToAll && typeof wanted === 'string') gate.denyUnknown(wanted.slice(0, 100), 'POST');
  throw badRequest(`The type must be File or one of its subtypes, not ${quote(wanted)}`, {
    property: 'type',
    token: 'unknown_type',
  });
}

/** Creates a file from a multipart form, whose other fields are its attributes. */
export async function uploadFile(request: FastifyRequest, inSession: InSession): Promise<RestResponse> {
  const typeInUrl = new URLSearchParams(request.url.split(/\?(.*)/s)[1]).get('type');
  const limits = await inSession((session) => {
    admitReceiving(session, typeInUrl);
    return Promise.resolve(session.limits);
  });
  const { type, id } = await Spool.use(limits, async (spool) => {
    const form = await receiveForm(request, spool, limits);
    const { parentId, ...fields } = form.input;
    // A form has no null, and sends a field that was left empty as empty text.
    const input = {
      ...fields,
      parent: fields.parent || parentId || undefined,
      name: fields.name || undefined,
    };
    return inSession((session) =>
      session.files.create(uploadEndpointOf(session, typeInUrl ?? fields.type), { ...form, input }),
    );
  });
  const location = `${baseUrlOf(request)}${REST_BASE}/${type.name}/${id}`;
  return { ...envelopeOf([id], 201), location };
}

/** A form may name its type after the file. Until then, the caller must be able to create some type of file. */
function admitReceiving(session: Session, typeInUrl: string | null): void {
  const { gate, model } = session;
  const endpoint = uploadEndpointOf(session, typeInUrl);
  const candidates = typeInUrl === null ? model.file.family : [endpoint.type];
  if (!candidates.some((type) => gate.passes({ ...endpoint, type }, 'POST'))) gate.deny(endpoint, 'POST');
}
