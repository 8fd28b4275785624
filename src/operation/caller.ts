/** Who is asking. There is no default: code that runs an operation has to say. */
export type Caller = AnonymousCaller | UserCaller | SystemCaller;

export interface AnonymousCaller {
  readonly kind: 'anonymous';
}

export interface UserCaller {
  readonly kind: 'user';
  readonly id: string;
  readonly typeId: string;
  readonly name: string | null;
  readonly isAdmin: boolean;
  /** The user's own id and those of their groups, at any depth. */
  readonly principalIds: readonly string[];
}

/** The server itself, such as a command run by whoever can open the database. */
export interface SystemCaller {
  readonly kind: 'system';
  /** The user whose script lifted their rights. They are recorded as the author, but own nothing by it. */
  readonly onBehalfOf?: string | null;
}

export const ANONYMOUS: AnonymousCaller = { kind: 'anonymous' };
export const SYSTEM: SystemCaller = { kind: 'system' };

/** Admins and the system pass both the gate and object rights. */
export function isPrivileged(caller: Caller): boolean {
  return caller.kind === 'system' || (caller.kind === 'user' && caller.isAdmin);
}

export function userIdOf(caller: Caller): string | null {
  return caller.kind === 'user' ? caller.id : null;
}

export function principalIdsOf(caller: Caller): readonly string[] {
  return caller.kind === 'user' ? caller.principalIds : [];
}
