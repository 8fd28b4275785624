import { UPLOAD_PATH } from '../file-upload';
import { REST_BASE } from '../route';
import type { Draft } from './draft';
import { created, done } from './responses';
import { BYTES, objectOf, TEXT } from './specification';

export function addFilePaths(draft: Draft): void {
  const { family } = draft.model.file;
  const content = { '*/*': { schema: BYTES } };
  for (const type of family) {
    const { name } = type;
    const route = {
      path: `${REST_BASE}/${name}/{id}/_content`,
      endpoint: { kind: 'content', type },
    } as const;
    draft.add({ ...route, verb: 'GET' }, () => ({
      operationId: `download.${name}`,
      tags: [name],
      summary: 'Download the content',
      parameters: [{ name: 'Range', in: 'header', description: 'One range of bytes', schema: TEXT }],
      responses: { 200: { description: 'The content', content }, 206: { description: 'The range', content } },
    }));
    draft.add({ ...route, verb: 'PUT' }, () => ({
      operationId: `replaceContent.${name}`,
      tags: [name],
      summary: 'Replace the content',
      requestBody: { required: true, content },
      responses: { 200: done(draft) },
    }));
  }

  const uploadable = family
    .map((type) => ({ kind: 'objects', type, single: false }) as const)
    .filter((endpoint) => !endpoint.type.definition.isAbstract && draft.gate.passes(endpoint, 'POST'));
  const [endpoint] = uploadable;
  if (!endpoint) return;
  draft.add({ verb: 'POST', path: UPLOAD_PATH, endpoint }, () => {
    const type = { type: 'string', enum: uploadable.map((one) => one.type.name) };
    const required = endpoint.type === draft.model.file ? ['file'] : ['file', 'type'];
    const form = objectOf({ file: BYTES, type, name: TEXT, parent: draft.id }, required);
    return {
      operationId: 'upload',
      tags: [endpoint.type.name],
      summary: 'Create a file from a form, whose other fields are its attributes',
      requestBody: {
        required: true,
        content: { 'multipart/form-data': { schema: { ...form, additionalProperties: true } } },
      },
      responses: { 201: created(draft) },
    };
  });
}
