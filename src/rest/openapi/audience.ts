import type { Gate } from '../../access/gate';
import type { Session } from '../../engine/session';

/** The server's options that switch endpoints or ways to sign in on. */
export const DESCRIBED_SETTINGS = ['oidcIssuer', 'registrationUrl', 'passwordResetUrl'] as const;
export type DescribedSettings = Readonly<Partial<Record<(typeof DESCRIBED_SETTINGS)[number], string>>>;

/** Whom a document is for, and on which server. */
export interface Audience {
  readonly session: Pick<Session, 'model' | 'gate' | 'caller'>;
  readonly anonymous: Gate;
  readonly baseUrl: string;
  readonly settings: DescribedSettings;
}
