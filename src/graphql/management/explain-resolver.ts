import { Args, ArgsType, Ctx, Field, ID, Int, ObjectType, Query, Resolver } from 'type-graphql';
import { questionOf } from '../../http/explain-question';
import { PERMISSION_CHOICES } from '../../management/inputs';
import type { Explanation } from '../../operation/explanation';
import { AdmittedBy, type Context } from './context';

const optional = { nullable: true };

@ArgsType()
class ExplainArgs {
  @Field(() => ID, { ...optional, description: 'An id or name. Without it, an anonymous caller.' }) user?:
    string | null;
  @Field(() => ID, optional) object?: string | null;
  @Field(() => String, { ...optional, description: 'The default is GET.' }) verb?: string | null;
  @Field(() => String, { ...optional, description: 'A REST path, such as /Project/info.' }) path?:
    string | null;
}

@ObjectType()
class ExplainedObject {
  @Field(() => ID) id!: string;
  @Field(() => String) type!: string;
  @Field(() => String, optional) name!: string | null;
}

@ObjectType()
class ExplainedStep {
  @Field(() => String) kind!: string;
  @Field(() => ExplainedObject) object!: ExplainedObject;
  @Field(() => ExplainedObject, optional) principal?: ExplainedObject;
  @Field(() => String, optional) relationship?: string;
  @Field(() => String, optional) mode?: string;
  @Field(() => String) text!: string;
}

@ObjectType()
class ExplainedBreak {
  @Field(() => String) reason!: string;
  @Field(() => ExplainedObject) object!: ExplainedObject;
  @Field(() => String, optional) relationship?: string;
  @Field(() => String) text!: string;
}

@ObjectType()
class ExplainedRight {
  @Field(() => PERMISSION_CHOICES) permission!: string;
  @Field(() => Boolean) granted!: boolean;
  @Field(() => [ExplainedStep], {
    description: 'The path that gives the right, or else the nearest as far as it gets.',
  })
  path!: readonly ExplainedStep[];
  @Field(() => ExplainedBreak, optional) break!: ExplainedBreak | null;
}

@ObjectType()
class ExplainedHiddenAttribute {
  @Field(() => String) name!: string;
  @Field(() => [String]) hiddenBy!: readonly string[];
}

@ObjectType()
class ExplainedGrant {
  @Field(() => ID) id!: string;
  @Field(() => String) signature!: string;
  @Field(() => Int) flags!: number;
  @Field(() => Boolean) applies!: boolean;
  @Field(() => String) verdict!: string;
  @Field(() => String) text!: string;
}

@ObjectType({
  description: 'The fields about an object, or about a request, are null if that was not asked.',
})
class ExplainedAccess {
  @Field(() => ExplainedObject, optional) user!: ExplainedObject | null;
  @Field(() => Boolean) isBlocked!: boolean;
  @Field(() => ExplainedObject, optional) object?: ExplainedObject;
  @Field(() => [ExplainedRight], optional) rights?: readonly ExplainedRight[];
  @Field(() => [ExplainedHiddenAttribute], optional) hiddenAttributes?: readonly ExplainedHiddenAttribute[];
  @Field(() => String, optional) signature?: string;
  @Field(() => String, optional) verb?: string;
  @Field(() => Boolean, optional) allowed?: boolean;
  @Field(() => String, optional) reason?: string;
  @Field(() => String, optional) text?: string;
  @Field(() => [ExplainedGrant], optional) grants?: readonly ExplainedGrant[];
}

@Resolver()
export class ExplainResolver {
  @Query(() => ExplainedAccess, {
    ...optional,
    description: 'Why a user can or cannot reach an object or a REST path.',
  })
  @AdmittedBy(({ session }) => session.gate.assertPasses({ kind: 'admin', signature: '_explain' }, 'GET'))
  explainAccess(
    @Ctx() { exchange }: Context,
    @Args(() => ExplainArgs) args: ExplainArgs,
  ): Promise<Explanation> {
    const { session, services } = exchange;
    return session.explain(questionOf(session, args, services.findEndpoint));
  }
}
