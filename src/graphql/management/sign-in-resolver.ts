import { Args, ArgsType, Ctx, Field, ID, Mutation, ObjectType, Resolver } from 'type-graphql';
import type { Proof } from '../../engine/accounts/sign-in';
import { passwordCredentials } from '../../http/credentials';
import type { Exchange } from '../../http/exchange';
import type { SessionKind } from '../../identity/sessions';
import { DateTime } from '../schema/scalars';
import { AdmittedBy, type Context } from './context';

@ArgsType()
class PasswordArgs {
  @Field(() => String, { description: 'A user name or an e-mail address.' }) name!: string;
  @Field(() => String) password!: string;
}

@ArgsType()
class RefreshArgs {
  @Field(() => String) refreshToken!: string;
}

@ObjectType()
class SignInResult {
  @Field(() => ID) userId!: string;
  @Field(() => String, { description: 'Send it as `Authorization: Bearer <token>`.' }) token!: string;
  @Field(() => String, { nullable: true }) refreshToken!: string | null;
  @Field(() => DateTime) expiresAt!: string;
}

type SignInArgs = PasswordArgs | RefreshArgs;

function proofIn({ request }: Exchange, args: SignInArgs): Proof {
  return 'refreshToken' in args
    ? { kind: 'refresh', secret: args.refreshToken }
    : passwordCredentials(request, args.name, args.password);
}

function NeedsSignInGrant(kind: SessionKind): MethodDecorator {
  return AdmittedBy((exchange, args: SignInArgs) => exchange.admitSignIn(kind, proofIn(exchange, args)));
}

async function signIn(exchange: Exchange, kind: SessionKind, args: SignInArgs): Promise<SignInResult> {
  const { userId, secret, refreshSecret, expiresAt } = await exchange.signIn(kind, proofIn(exchange, args));
  return { userId, token: secret, refreshToken: refreshSecret, expiresAt: new Date(expiresAt).toISOString() };
}

@Resolver()
export class SignInResolver {
  @Mutation(() => SignInResult, { nullable: true, description: 'Starts a session and sets its cookie.' })
  @NeedsSignInGrant('cookie')
  login(@Ctx() { exchange }: Context, @Args(() => PasswordArgs) args: PasswordArgs): Promise<SignInResult> {
    return signIn(exchange, 'cookie', args);
  }

  @Mutation(() => SignInResult, { nullable: true, description: 'Issues a bearer token and a refresh token.' })
  @NeedsSignInGrant('token')
  issueToken(
    @Ctx() { exchange }: Context,
    @Args(() => PasswordArgs) args: PasswordArgs,
  ): Promise<SignInResult> {
    return signIn(exchange, 'token', args);
  }

  @Mutation(() => SignInResult, {
    nullable: true,
    description: 'Trades a refresh token, once, for a new pair.',
  })
  @NeedsSignInGrant('token')
  refreshToken(
    @Ctx() { exchange }: Context,
    @Args(() => RefreshArgs) args: RefreshArgs,
  ): Promise<SignInResult> {
    return signIn(exchange, 'token', args);
  }

  @Mutation(() => Boolean, { nullable: true })
  @AdmittedBy(({ session }) => session.gate.assertPasses({ kind: 'service', signature: '_logout' }, 'POST'))
  async logout(@Ctx() { exchange }: Context): Promise<boolean> {
    await exchange.signOut();
    return true;
  }
}
