import type { Permission } from '../model/permissions';
import type { Verb } from './operation';

// Answers to "why?", as plain data that both APIs return as it is.

export interface Named {
  readonly id: string;
  readonly type: string;
  readonly name: string | null;
}

export type StepKind =
  'admin' | 'visibility' | 'group' | 'owner' | 'entry' | 'typeGrant' | 'self' | 'member' | 'link';

export interface PathStep {
  readonly kind: StepKind;
  /** Where the step arrives: a group, or an object on which the user then has rights. */
  readonly object: Named;
  /** Whose ownership, entry or type grant it is. */
  readonly principal?: Named;
  readonly relationship?: string;
  /** The link's mode for the right in question. */
  readonly mode?: string;
  readonly text: string;
}

export type BreakReason =
  | 'anonymous'
  | 'no_path'
  | 'not_held'
  | 'only_visible'
  | 'no_propagation'
  | 'link_removes'
  | 'entry_overrides'
  | 'admin_record'
  | 'admin_only';

export interface PathBreak {
  readonly reason: BreakReason;
  readonly object: Named;
  readonly relationship?: string;
  readonly text: string;
}

export interface RightExplanation {
  readonly permission: Permission;
  readonly granted: boolean;
  /** The path that gives the right, or else the nearest path as far as it gets. */
  readonly path: readonly PathStep[];
  readonly break: PathBreak | null;
}

export interface ObjectExplanation {
  readonly object: Named;
  readonly rights: readonly RightExplanation[];
  readonly hiddenAttributes: readonly { readonly name: string; readonly hiddenBy: readonly string[] }[];
}

export interface RequestExplanation {
  readonly signature: string;
  readonly verb: Verb;
  readonly allowed: boolean;
  /** `admin`, `granted`, or the reason that the denial log gives. */
  readonly reason: string;
  readonly text: string;
  readonly grants: readonly {
    readonly id: string;
    readonly signature: string;
    readonly flags: number;
    readonly applies: boolean;
    readonly verdict: string;
    readonly text: string;
  }[];
}

export interface Explanation extends Partial<ObjectExplanation>, Partial<RequestExplanation> {
  /** Null for an anonymous caller. */
  readonly user: Named | null;
  /** A blocked user keeps their rights, but cannot sign in to use them. */
  readonly isBlocked: boolean;
}

export function labelOf({ id, type, name }: Named): string {
  return `${type} ${name === null ? id : JSON.stringify(name)}`;
}

/** An explanation as lines for a terminal. */
export function explanationLines({
  rights = [],
  hiddenAttributes = [],
  text,
  grants = [],
  isBlocked,
}: Partial<Explanation>): string[] {
  return [
    ...(isBlocked ? ['The user is blocked, and cannot sign in'] : []),
    ...rights.flatMap((right) => [
      `${right.permission}: ${right.granted ? 'yes' : 'no'}`,
      ...[...right.path, ...(right.break ? [right.break] : [])].map((step) => `  ${step.text}`),
    ]),
    ...hiddenAttributes.map(({ name, hiddenBy }) => `${name} is hidden by ${hiddenBy.join(', ')}`),
    ...(text === undefined ? [] : [text]),
    ...grants.map((grant) => `  ${grant.text}`),
  ];
}
