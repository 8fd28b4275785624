import { createHash } from 'node:crypto';
import { addAccessPaths } from './access-paths';
import { addApiKeyPaths, addSelfServicePaths } from './account-paths';
import type { Audience } from './audience';
import { Draft } from './draft';
import { addBroadcastPath, addFacetPaths } from './facet-paths';
import { addFilePaths } from './file-paths';
import { addMethodPaths, GLOBAL_METHODS_TAG } from './method-paths';
import { addObjectPaths } from './object-paths';
import { securitySchemes, waysToSignIn } from './security';
import { addServicePaths, SERVICES_TAG } from './service-paths';
import { addOwnRecordPaths, addSignInPaths, SIGN_IN_TAG } from './sign-in-paths';
import type { OpenApiDocument } from './specification';

const DESCRIPTION =
  'The REST endpoints that the grants of one caller open. Object rights decide which objects they reach, and may ' +
  'hide attributes. An input may have attributes that are not listed, as no granted view shows them.';

export function openApiDocument(audience: Audience): OpenApiDocument {
  const { session, anonymous, baseUrl, settings } = audience;
  const { model, gate, caller } = session;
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
  addSelfServicePaths(draft, audience);
  if (caller.kind !== 'anonymous') for (const add of [addOwnRecordPaths, addApiKeyPaths]) add(draft);
  addMethodPaths(draft, undefined);
  for (const type of types)
    for (const add of [addObjectPaths, addFacetPaths, addMethodPaths, addAccessPaths]) add(draft, type);
  addFilePaths(draft);
  addBroadcastPath(draft);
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
    security: caller.kind === 'anonymous' ? [{}] : waysToSignIn(settings),
    tags: tags.filter(({ name }) => used.has(name)),
    paths,
    components: { ...components, securitySchemes: securitySchemes(settings) },
  };
}
