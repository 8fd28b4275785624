import { Arg, Ctx, Field, ID, Mutation, ObjectType, Query, Resolver } from 'type-graphql';
import { exportSchema } from '../../deployment/export-application';
import { type GrantChange, migrateGrants } from '../../deployment/grant-migration';
import { applySchema, type ImportResult } from '../../deployment/import-application';
import { OUTCOMES } from '../../deployment/report';
import { parseJson } from '../../http/json';
import { choicesOf } from '../../management/input-fields';
import { Json } from '../schema/scalars';
import type { Context } from './context';

const OUTCOME_CHOICES = choicesOf('SchemaImportOutcome', OUTCOMES, (outcome) => outcome.toUpperCase());
const CHANGE_CHOICES = choicesOf('GrantMigrationChange', ['PUBLIC', 'AUTHENTICATED', 'SPLIT']);
const OPTIONAL = { nullable: true };

@ObjectType()
class SchemaImportEntry {
  @Field(() => OUTCOME_CHOICES) outcome!: string;
  @Field(() => String) subject!: string;
  @Field(() => String) text!: string;
}

@ObjectType()
class SchemaImportReport {
  @Field(() => Boolean) dryRun!: boolean;
  @Field(() => [SchemaImportEntry]) entries!: SchemaImportEntry[];
}

@ObjectType()
class GrantMigration {
  @Field(() => ID) id!: string;
  @Field(() => String) signature!: string;
  @Field(() => CHANGE_CHOICES) change!: string;
}

@Resolver()
export class DeploymentResolver {
  @Query(() => Json, { nullable: true, description: 'The schema in the form that applySchema takes.' })
  schemaDefinition(@Ctx() { exchange }: Context): Promise<unknown> {
    return exportSchema(exchange.session);
  }

  @Mutation(() => SchemaImportReport, {
    nullable: true,
    description: 'Replaces the schema by the content of a schema.json.',
  })
  applySchema(
    @Ctx() { exchange: { session } }: Context,
    @Arg('definition', () => Json) definition: unknown,
    @Arg('dryRun', () => Boolean, OPTIONAL) dryRun?: boolean | null,
    @Arg('allowDataLoss', () => Boolean, OPTIONAL) allowDataLoss?: boolean | null,
    @Arg('extendExistingApp', () => Boolean, OPTIONAL) extendExistingApp?: boolean | null,
  ): Promise<ImportResult> {
    const schema =
      typeof definition === 'string' ? parseJson(definition, session.limits, 'The definition') : definition;
    return applySchema(session, schema, { dryRun, allowDataLoss, extendExistingApp });
  }

  @Mutation(() => [GrantMigration], {
    nullable: true,
    description: 'Makes used grants readable by those whom their flags are for.',
  })
  migrateGrants(
    @Ctx() { exchange }: Context,
    @Arg('dryRun', () => Boolean, OPTIONAL) dryRun?: boolean | null,
  ): Promise<GrantChange[]> {
    return migrateGrants(exchange.session, dryRun === true);
  }
}
