import type { Command } from 'commander';
import { printSchema } from 'graphql';
import type { Engine } from '../engine/engine';
import { schemaFor } from '../graphql/schema/build-schema';
import { quote } from '../model/problem';
import { ANONYMOUS, type Caller, SYSTEM } from '../operation/caller';
import { DESCRIBED_SETTINGS, type DescribedSettings } from '../rest/openapi/audience';
import { openApiDocument } from '../rest/openapi/document';
import { DEFAULT_HOST, DEFAULT_PORT } from '../server';
import { type DatabaseFlags, databaseOptions, flag, option, serveOptions } from './options';
import { withOptions } from './run-program';
import { withSystemSession } from './system-session';

interface SchemaFlags extends DatabaseFlags, DescribedSettings {
  readonly openapi?: boolean;
  readonly asUser?: string;
  readonly anonymous?: boolean;
  readonly serverUrl: string;
}

export function addSchemaCommand(program: Command): void {
  withOptions(program.command('schema'), [
    ...databaseOptions(),
    flag('openapi', 'print the OpenAPI document instead'),
    option('asUser', 'name', 'with --openapi, only what this user may use').conflicts('anonymous'),
    flag('anonymous', 'with --openapi, only what anonymous callers may use'),
    option('serverUrl', 'URL', 'the server that the OpenAPI document names').default(
      `http://${DEFAULT_HOST}:${DEFAULT_PORT}`,
    ),
    ...serveOptions().filter((one) => DESCRIBED_SETTINGS.some((name) => name === one.attributeName())),
  ])
    .description('print the GraphQL SDL or the OpenAPI document, for code generators')
    .action(async (flags: SchemaFlags) => {
      // Whoever asks for one user's part must not be handed the whole.
      if (!flags.openapi && (flags.asUser !== undefined || flags.anonymous))
        throw new Error('the GraphQL SDL is the same for everyone; --as-user and --anonymous need --openapi');
      const text = await withSystemSession({ ...flags, mustExist: true }, async ({ model }, engine) =>
        flags.openapi
          ? JSON.stringify(await documentFor(engine, flags), null, 2)
          : printSchema(schemaFor(model)),
      );
      console.log(text);
    });
}

function documentFor(engine: Engine, flags: SchemaFlags): Promise<object> {
  const { asUser, anonymous, serverUrl } = flags;
  return engine.run(async (attempt) => {
    let caller: Caller = anonymous ? ANONYMOUS : SYSTEM;
    if (asUser !== undefined) {
      const [account] = await attempt.snapshot.directory.accountsFor(asUser);
      if (!account) throw new Error(`there is no user ${quote(asUser)}`);
      caller = account.caller;
    }
    return openApiDocument({
      session: engine.session(attempt, caller),
      anonymous: engine.session(attempt, ANONYMOUS).gate,
      baseUrl: serverUrl,
      settings: flags,
    });
  });
}
