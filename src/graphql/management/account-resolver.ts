import { Arg, Args, ArgsType, Ctx, Field, ID, Mutation, ObjectType, Query, Resolver } from 'type-graphql';
import type { Purpose } from '../../identity/mail-tokens';
import type { Verb } from '../../operation/operation';
import { DateTime } from '../schema/scalars';
import { AdmittedBy, type Context } from './context';

// No type or method can give rise to these names, so they clash with no application's.

@ObjectType('_ApiKey')
class ApiKey {
  @Field(() => ID) id!: string;
  @Field(() => String) name!: string;
  @Field(() => ID) userId!: string;
  @Field(() => DateTime) createdAt!: string;
  @Field(() => DateTime, { nullable: true }) expiresAt!: string | null;
}

@ObjectType('_IssuedApiKey')
class IssuedApiKey extends ApiKey {
  @Field(() => String, { description: 'Shown only this once. Send it as `Authorization: Bearer <key>`.' })
  key!: string;
}

@ArgsType()
class HolderArgs {
  @Field(() => ID, { nullable: true, description: 'For admins. The default is the caller.' })
  userId?: string | null;
}

@ArgsType()
class IssueArgs extends HolderArgs {
  @Field(() => String) name!: string;
  @Field(() => DateTime, { nullable: true }) expiresAt?: Date | null;
}

@ArgsType()
class AddressArgs {
  @Field(() => String) eMail!: string;
}

@ArgsType()
class RegisterArgs extends AddressArgs {
  @Field(() => String, { nullable: true }) name?: string | null;
}

@ArgsType()
class TokenArgs {
  @Field(() => String, { description: 'From the link in the mail.' }) token!: string;
  @Field(() => String) password!: string;
}

@ArgsType()
class ConfirmArgs extends TokenArgs {
  @Field(() => String, { nullable: true }) name?: string | null;
}

function NeedsKeyGrant(verb: Verb): MethodDecorator {
  return AdmittedBy(({ apiKeys }) => void apiKeys.admit(verb));
}

function NeedsGrantFor(purpose: Purpose): MethodDecorator {
  return AdmittedBy(({ services, session }) => services.selfService.admit(session.gate, purpose));
}

@Resolver()
export class AccountResolver {
  @Query(() => [ApiKey], { name: '_apiKeys', nullable: true })
  @NeedsKeyGrant('GET')
  apiKeys(@Ctx() { exchange }: Context, @Args(() => HolderArgs) { userId }: HolderArgs): Promise<ApiKey[]> {
    return exchange.apiKeys.list(userId ?? undefined);
  }

  @Mutation(() => IssuedApiKey, { nullable: true })
  @NeedsKeyGrant('POST')
  issueApiKey(
    @Ctx() { exchange }: Context,
    @Args(() => IssueArgs) { name, userId, expiresAt }: IssueArgs,
  ): Promise<IssuedApiKey> {
    return exchange.apiKeys.issue({
      name,
      userId: userId ?? undefined,
      expiresAt: expiresAt?.getTime() ?? null,
    });
  }

  @Mutation(() => Boolean, { nullable: true })
  @NeedsKeyGrant('DELETE')
  async revokeApiKey(@Ctx() { exchange }: Context, @Arg('id', () => ID) id: string): Promise<boolean> {
    await exchange.apiKeys.revoke(id);
    return true;
  }

  @Mutation(() => Boolean, { nullable: true, description: 'Mails a link for `confirmRegistration`.' })
  @NeedsGrantFor('registration')
  async register(
    @Ctx() { exchange }: Context,
    @Args(() => RegisterArgs) { eMail, name }: RegisterArgs,
  ): Promise<boolean> {
    await exchange.services.selfService.register(exchange.applicant, eMail, name ?? undefined);
    return true;
  }

  @Mutation(() => ID, { nullable: true, description: 'Creates the user, and returns their id.' })
  @NeedsGrantFor('registration')
  confirmRegistration(
    @Ctx() { exchange }: Context,
    @Args(() => ConfirmArgs) { token, password, name }: ConfirmArgs,
  ): Promise<string> {
    return exchange.services.selfService.confirmRegistration(
      exchange.applicant,
      token,
      password,
      name ?? undefined,
    );
  }

  @Mutation(() => Boolean, {
    nullable: true,
    description: 'Mails a link for `resetPassword`, if the address has an account.',
  })
  @NeedsGrantFor('resetPassword')
  async requestPasswordReset(
    @Ctx() { exchange }: Context,
    @Args(() => AddressArgs) { eMail }: AddressArgs,
  ): Promise<boolean> {
    await exchange.services.selfService.requestReset(exchange.applicant, eMail);
    return true;
  }

  @Mutation(() => ID, { nullable: true, description: "Sets the password, and returns the user's id." })
  @NeedsGrantFor('resetPassword')
  resetPassword(
    @Ctx() { exchange }: Context,
    @Args(() => TokenArgs) { token, password }: TokenArgs,
  ): Promise<string> {
    return exchange.services.selfService.reset(exchange.applicant, token, password);
  }
}
