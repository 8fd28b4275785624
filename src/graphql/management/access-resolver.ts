import { Args, ArgsType, Ctx, Field, ID, Mutation, ObjectType, Query, Resolver } from 'type-graphql';
import type { Exchange } from '../../http/exchange';
import { PERMISSION_CHOICES } from '../../management/inputs';
import { type Permission, permissionsOf, rightsOf } from '../../model/permissions';
import type { AccessOperation, Verb } from '../../operation/operation';
import { AdmittedBy, type Context, JoinsTransaction } from './context';

@ArgsType()
class ObjectArgs {
  @Field(() => ID) object!: string;
}

@ArgsType()
class EntryArgs extends ObjectArgs {
  @Field(() => ID, { description: 'A user or group.' }) principal!: string;
}

@ArgsType()
class SetAccessArgs extends EntryArgs {
  @Field(() => [PERMISSION_CHOICES], { description: 'An empty list is a valid entry.' })
  permissions!: Permission[];
}

@ObjectType()
class ObjectAccessEntry {
  @Field(() => ID) principal!: string;
  @Field(() => String) principalType!: string;
  @Field(() => String, { nullable: true }) principalName!: string | null;
  @Field(() => [PERMISSION_CHOICES]) permissions!: Permission[];
}

function operationOf({ session }: Exchange, verb: Verb, { object }: ObjectArgs): AccessOperation {
  return { kind: 'access', verb, type: session.model.node, id: object };
}

function NeedsAccessGrant(verb: Verb): MethodDecorator {
  return AdmittedBy((exchange, args: ObjectArgs) =>
    exchange.session.admit(operationOf(exchange, verb, args)),
  );
}

@Resolver()
export class AccessResolver {
  @Query(() => [ObjectAccessEntry], { nullable: true })
  @NeedsAccessGrant('GET')
  async objectAccess(
    @Ctx() { exchange }: Context,
    @Args(() => ObjectArgs) args: ObjectArgs,
  ): Promise<ObjectAccessEntry[]> {
    const entries = await exchange.session.listAccess(operationOf(exchange, 'GET', args));
    return entries.map(({ principal: { id, type, name }, rights }) => ({
      principal: id,
      principalType: type.name,
      principalName: name,
      permissions: permissionsOf(rights),
    }));
  }

  @Mutation(() => Boolean, { nullable: true })
  @NeedsAccessGrant('PUT')
  @JoinsTransaction()
  async setAccess(
    @Ctx() { exchange }: Context,
    @Args(() => SetAccessArgs) args: SetAccessArgs,
  ): Promise<boolean> {
    const change = { principalId: args.principal, rights: rightsOf(args.permissions) };
    await exchange.session.changeAccess({ ...operationOf(exchange, 'PUT', args), ...change });
    return true;
  }

  @Mutation(() => Boolean, { nullable: true })
  @NeedsAccessGrant('DELETE')
  @JoinsTransaction()
  async clearAccess(@Ctx() { exchange }: Context, @Args(() => EntryArgs) args: EntryArgs): Promise<boolean> {
    await exchange.session.changeAccess({
      ...operationOf(exchange, 'DELETE', args),
      principalId: args.principal,
      rights: null,
    });
    return true;
  }
}
