import type { GraphQLSchema } from 'graphql';
import 'reflect-metadata';
import { buildSchemaSync } from 'type-graphql';
import { AccessResolver } from './access-resolver';
import { AccountResolver } from './account-resolver';
import { ChangesResolver } from './changes-resolver';
import { DeploymentResolver } from './deployment-resolver';
import { ExplainResolver } from './explain-resolver';
import { SCHEMA_RESOLVERS } from './schema-resolver';
import { SignInResolver } from './sign-in-resolver';

let schema: GraphQLSchema | undefined;

/** The fields that every server has, whatever its model. */
export function managementSchema(): GraphQLSchema {
  // The schema draft validates the input classes, so that REST gets the same rules and tokens.
  return (schema ??= buildSchemaSync({
    resolvers: [
      ...SCHEMA_RESOLVERS,
      AccessResolver,
      DeploymentResolver,
      ExplainResolver,
      SignInResolver,
      AccountResolver,
      ChangesResolver,
    ],
    validate: false,
  }));
}
