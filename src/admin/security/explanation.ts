import type { Ref } from '../api/objects';

export const EXPLANATION_QUERY = `
  query ($user: ID, $object: ID, $verb: String, $path: String) {
    explainAccess(user: $user, object: $object, verb: $verb, path: $path) {
      isBlocked signature verb allowed reason text
      object { ...Named }
      rights {
        permission granted
        path { kind relationship mode text object { ...Named } }
        break { reason relationship text object { ...Named } }
      }
      hiddenAttributes { name hiddenBy }
      grants { id signature applies verdict text }
    }
  }
  fragment Named on ExplainedObject { id type name }`;

interface Step {
  readonly kind: string;
  readonly object: Ref;
  readonly relationship: string | null;
  readonly mode: string | null;
  readonly text: string;
}

export interface RightAnswer {
  readonly permission: string;
  readonly granted: boolean;
  readonly path: readonly Step[];
  readonly break: {
    readonly reason: string;
    readonly object: Ref;
    readonly relationship: string | null;
    readonly text: string;
  } | null;
}

export interface Explanation {
  readonly isBlocked: boolean;
  readonly object: Ref | null;
  readonly rights: readonly RightAnswer[] | null;
  readonly hiddenAttributes:
    readonly { readonly name: string; readonly hiddenBy: readonly string[] }[] | null;
  readonly signature: string | null;
  readonly verb: string | null;
  readonly allowed: boolean | null;
  readonly reason: string | null;
  readonly text: string | null;
  readonly grants:
    readonly { id: string; signature: string; applies: boolean; verdict: string; text: string }[] | null;
}
