import { Args, ArgsType, Ctx, Field, ID, Int, ObjectType, Query, Resolver } from 'type-graphql';
import { CHANGE_KINDS } from '../../engine/changes/facts';
import { CHANGES, readChanges } from '../../engine/changes/read-changes';
import { DateTime, Json } from '../schema/scalars';
import { AdmittedBy, type Context } from './context';

@ArgsType()
class ChangeArgs {
  @Field(() => String, { nullable: true, description: `One of ${CHANGE_KINDS.join(', ')}.` }) kind?:
    string | null;
  @Field(() => ID, { nullable: true }) object?: string | null;
  @Field(() => ID, { nullable: true }) principal?: string | null;
  @Field(() => ID, { nullable: true }) author?: string | null;
  @Field(() => String, { nullable: true }) request?: string | null;
  @Field(() => ID, { nullable: true, description: 'The last entry of the previous page.' }) before?:
    string | null;
  @Field(() => Int, { nullable: true }) limit?: number | null;
}

// The underscores keep these names apart from an application's own.
@ObjectType('_Change')
class Change {
  @Field(() => ID) id!: string;
  @Field(() => DateTime) at!: string;
  @Field(() => String, { description: 'user, anonymous or system.' }) authorKind!: string;
  @Field(() => ID, { nullable: true }) authorId!: string | null;
  @Field(() => String, { nullable: true }) authorName!: string | null;
  @Field(() => String, { nullable: true }) requestId!: string | null;
  @Field(() => String) kind!: string;
  @Field(() => String, { description: 'created, changed or deleted.' }) action!: string;
  @Field(() => ID) objectId!: string;
  @Field(() => String) objectType!: string;
  @Field(() => String, { nullable: true }) label!: string | null;
  @Field(() => ID, { nullable: true }) principalId!: string | null;
  @Field(() => Json, { nullable: true }) before!: unknown;
  @Field(() => Json, { nullable: true }) after!: unknown;
}

@Resolver()
export class ChangesResolver {
  @Query(() => [Change], {
    name: '_changes',
    nullable: true,
    description: 'Who changed the schema and the rules of access, newest first. For admins.',
  })
  @AdmittedBy(({ session }) => session.gate.assertPasses(CHANGES, 'GET'))
  changes(@Ctx() { exchange }: Context, @Args(() => ChangeArgs) args: ChangeArgs): Promise<Change[]> {
    return readChanges(exchange.services.engine.database, exchange.session.gate, args);
  }
}
