import { type AccountMailOptions, AccountMails } from './engine/accounts/account-mails';
import { type CorsOptions, corsSettingsOf } from './http/cors';
import { assertMetricsOptions, type MetricsOptions } from './http/metrics';
import { type IssuerOptions, issuerSettingsOf } from './identity/issuer-settings';

/** What is off until it is configured. */
export interface FeatureOptions extends IssuerOptions, AccountMailOptions, CorsOptions, MetricsOptions {
  /** Logs a line for each answer at `info`, instead of at `debug`. */
  readonly accessLog?: boolean;
}

/** Before the database is opened, so that a wrong option neither creates nor upgrades one. */
export function assertFeatureOptions(options: FeatureOptions & { readonly smtpUrl?: string }): void {
  issuerSettingsOf(options);
  new AccountMails(options);
  corsSettingsOf(options);
  assertMetricsOptions(options);
}
