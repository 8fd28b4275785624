import { createHash } from 'node:crypto';
import type { Gate } from '../../access/gate';
import type { Session } from '../../engine/session';
import { addAccessPaths } from './access-paths';
import { addAccountPaths } from './account-paths';
import { Draft } from './draft';
import { addFilePaths } from './file-paths';
import { addMethodPaths, GLOBAL_METHODS_TAG } from './method-paths';
import { addObjectPaths } from './object-paths';
import { addServicePaths, SERVICES_TAG } from './service-paths';
import {
  addOwnRecordPaths,
  addSignInPaths,
  SECURITY_SCHEMES,
  SIGN_IN_TAG,
  WAYS_TO_SIGN_IN,
} from './sign-in-paths';
import type { OpenApiDocument } from './specification';

const DESCRIPTION =
  'The REST endpoints that the grants of one caller open. Object rights decide which objects they reach, and may ' +
  'hide attributes. An input may have attributes that are not listed, as no granted view shows them.';

export interface Audience {
  readonly session: Pick<Session, 'model' | 'gate' | 'caller'>;
  readonly anonymous: Gate;
  readonly baseUrl: string;
}

export function openApiDocument({
  session: { model, gate, caller },
  anonymous,
  baseUrl,
}: Audience): OpenApiDocument {
  const draft = new Draft(model, gate);
  // The application's own types come first, and the schema's own last.
  const types = [...model.types.values()].sort(
    (a, b) =>
      Number(a.adminOnly) - Number(b.adminOnly) ||
      Number(a.storage === 'links') - Number(b.storage === 'links') ||
      Number(a.builtIn) - Number(b.builtIn) ||
      (a.name < b.name ? -1 : 1),
  );
  addSignInPaths(draft, anonymous);
  addAccountPaths(draft, anonymous);
  if (caller.kind !== 'anonymous') addOwnRecordPaths(draft);
  addMethodPaths(draft, undefined);
  for (const type of types)
    for (const add of [addObjectPaths, addMethodPaths, addAccessPaths]) add(draft, type);
  addFilePaths(draft);
  addServicePaths(draft);
  draft.finish();

  const { paths, components } = draft;
  const used = new Set(
    Object.values(paths).flatMap((item) => Object.values(item).flatMap(({ tags }) => tags)),
  );
  const tags = [
    { name: SIGN_IN_TAG },
    { name: GLOBAL_METHODS_TAG },
    ...types.map(({ name, definition: { description } }) => ({
      name,
      ...(description !== null && { description }),
    })),
    { name: SERVICES_TAG },
  ];
  // Not the schema's revision, which would tell of changes that the caller cannot see.
  const version = createHash('sha256')
    .update(JSON.stringify({ paths, components }))
    .digest('hex')
    .slice(0, 12);
  return {
    openapi: '3.1.0',
    info: { title: 'Schemagate', version, description: DESCRIPTION },
    servers: [{ url: baseUrl }],
    security: caller.kind === 'anonymous' ? [{}] : WAYS_TO_SIGN_IN,
    tags: tags.filter(({ name }) => used.has(name)),
    paths,
    components: { ...components, securitySchemes: SECURITY_SCHEMES },
  };
}
