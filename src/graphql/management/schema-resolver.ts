import { Arg, Args, ArgsType, type ClassType, Ctx, Field, ID, Mutation, Query, Resolver } from 'type-graphql';
import { editSchema } from '../../management/edit-schema';
import * as inputs from '../../management/inputs';
import { CreateSchemaMethodInput, UpdateSchemaMethodInput } from '../../management/method-inputs';
import type { SchemaDraft } from '../../management/schema-draft';
import { linkedRelationshipsOf, type Model } from '../../model/model';
import type { Context } from './context';
import { describeMethods, describeRelationship, describeTypes } from './describe';
import {
  SchemaAttribute,
  SchemaGrant,
  SchemaMethod,
  SchemaRelationship,
  SchemaSettings,
  SchemaType,
  SchemaView,
} from './schema-outputs';

@ArgsType()
class ChangeArgs {
  @Field(() => ID) id!: string;
  @Field(() => Boolean, { nullable: true, description: 'Confirms a change that destroys stored values.' })
  allowDataLoss?: boolean | null;
}

interface Part<Output, Create, Update> {
  readonly output: ClassType<Output & object>;
  readonly createInput: ClassType<Create & object>;
  readonly updateInput: ClassType<Update & object>;
  create(draft: SchemaDraft, input: Create): string;
  update(draft: SchemaDraft, id: string, input: Update): string;
  /** Returns the id, where a name was given. */
  delete(draft: SchemaDraft, id: string): string | void;
  all(model: Model): Output[];
}

/** The three mutations of one part of the schema, such as `createSchemaType`. */
function partResolver<Output extends { id: string | null }, Create, Update>(
  part: Part<Output, Create, Update>,
): ClassType {
  const { name } = part.output;
  const described = ({ result, model }: { result: string; model: Model }): Output | undefined =>
    part.all(model).find(({ id }) => id === result);

  @Resolver()
  class PartResolver {
    @Mutation(() => part.output, { name: `create${name}`, nullable: true })
    async create(
      @Ctx() { exchange }: Context,
      @Arg('input', () => part.createInput) input: Create,
    ): Promise<Output | undefined> {
      return described(await editSchema(exchange.session, {}, (draft) => part.create(draft, input)));
    }

    @Mutation(() => part.output, { name: `update${name}`, nullable: true })
    async update(
      @Ctx() { exchange }: Context,
      @Args(() => ChangeArgs) args: ChangeArgs,
      @Arg('input', () => part.updateInput) input: Update,
    ): Promise<Output | undefined> {
      return described(
        await editSchema(exchange.session, args, (draft) => part.update(draft, args.id, input)),
      );
    }

    @Mutation(() => ID, { name: `delete${name}`, nullable: true })
    async delete(@Ctx() { exchange }: Context, @Args(() => ChangeArgs) args: ChangeArgs): Promise<string> {
      return (await editSchema(exchange.session, args, (draft) => part.delete(draft, args.id) ?? args.id))
        .result;
    }
  }
  return PartResolver;
}

@Resolver()
class SchemaResolver {
  @Query(() => [SchemaType])
  schemaTypes(@Ctx() { exchange }: Context): SchemaType[] {
    return describeTypes(exchange.session.model);
  }

  @Query(() => SchemaType, { nullable: true, description: 'By id or name.' })
  schemaType(@Ctx() context: Context, @Arg('id', () => ID) reference: string): SchemaType | undefined {
    return this.schemaTypes(context).find(({ id, name }) => id === reference || name === reference);
  }

  @Query(() => [SchemaRelationship])
  schemaRelationships(@Ctx() { exchange }: Context): SchemaRelationship[] {
    return linkedRelationshipsOf(exchange.session.model).map(describeRelationship);
  }

  @Query(() => [SchemaMethod], { description: 'All methods, the global ones included.' })
  schemaMethods(@Ctx() { exchange }: Context): SchemaMethod[] {
    return describeMethods(exchange.session.model);
  }

  @Query(() => SchemaSettings)
  schemaSettings(@Ctx() { exchange }: Context): SchemaSettings {
    return exchange.session.model.definition.settings;
  }

  @Mutation(() => SchemaSettings, { nullable: true })
  async updateSchemaSettings(
    @Ctx() { exchange }: Context,
    @Arg('input', () => inputs.UpdateSchemaSettingsInput) input: inputs.UpdateSchemaSettingsInput,
  ): Promise<SchemaSettings> {
    return (await editSchema(exchange.session, {}, (draft) => draft.updateSettings(input))).model.definition
      .settings;
  }
}

export const SCHEMA_RESOLVERS = [
  SchemaResolver,
  partResolver({
    output: SchemaType,
    createInput: inputs.CreateSchemaTypeInput,
    updateInput: inputs.UpdateSchemaTypeInput,
    create: (draft, input) => draft.createType(input),
    update: (draft, id, input) => draft.updateType(id, input),
    delete: (draft, id) => draft.deleteType(id),
    all: describeTypes,
  }),
  partResolver({
    output: SchemaAttribute,
    createInput: inputs.CreateSchemaAttributeInput,
    updateInput: inputs.UpdateSchemaAttributeInput,
    create: (draft, input) => draft.createAttribute(input),
    update: (draft, id, input) => draft.updateAttribute(id, input),
    delete: (draft, id) => draft.attributes.delete(id),
    all: (model) => describeTypes(model).flatMap(({ localAttributes }) => localAttributes),
  }),
  partResolver({
    output: SchemaView,
    createInput: inputs.CreateSchemaViewInput,
    updateInput: inputs.UpdateSchemaViewInput,
    create: (draft, input) => draft.createView(input),
    update: (draft, id, input) => draft.updateView(id, input),
    delete: (draft, id) => draft.views.delete(id),
    all: (model) => describeTypes(model).flatMap(({ views }) => views),
  }),
  partResolver({
    output: SchemaRelationship,
    createInput: inputs.CreateSchemaRelationshipInput,
    updateInput: inputs.UpdateSchemaRelationshipInput,
    create: (draft, input) => draft.createRelationship(input),
    update: (draft, id, input) => draft.updateRelationship(id, input),
    delete: (draft, id) => draft.relationships.delete(id),
    all: (model) => model.relationships.map(describeRelationship),
  }),
  partResolver({
    output: SchemaMethod,
    createInput: CreateSchemaMethodInput,
    updateInput: UpdateSchemaMethodInput,
    create: (draft, input) => draft.createMethod(input),
    update: (draft, id, input) => draft.updateMethod(id, input),
    delete: (draft, id) => draft.methods.delete(id),
    all: describeMethods,
  }),
  partResolver({
    output: SchemaGrant,
    createInput: inputs.CreateSchemaGrantInput,
    updateInput: inputs.UpdateSchemaGrantInput,
    create: (draft, input) => draft.createTypeGrant(input),
    update: (draft, id, input) => draft.updateTypeGrant(id, input),
    delete: (draft, id) => draft.typeGrants.delete(id),
    all: (model) => describeTypes(model).flatMap(({ grants }) => grants),
  }),
] as const;
