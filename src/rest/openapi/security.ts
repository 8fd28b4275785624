import { SESSION_COOKIE } from '../../http/credentials';
import type { DescribedSettings } from './audience';
import type { SecurityRequirement, SecurityScheme } from './specification';

export function securitySchemes({ oidcIssuer }: DescribedSettings): Record<string, SecurityScheme> {
  return {
    bearer: { type: 'http', scheme: 'bearer', description: 'A token from POST /token, or an API key' },
    basic: { type: 'http', scheme: 'basic', description: 'Name or e-mail address, and password' },
    user: {
      type: 'apiKey',
      in: 'header',
      name: 'X-User',
      description: 'Name or e-mail address, with X-Password',
    },
    password: { type: 'apiKey', in: 'header', name: 'X-Password', description: 'The password, with X-User' },
    cookie: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE, description: 'Set by POST /login' },
    ...(oidcIssuer && {
      openIdConnect: {
        type: 'openIdConnect',
        openIdConnectUrl: `${oidcIssuer.replace(/\/$/, '')}/.well-known/openid-configuration`,
        description: `An access token from ${oidcIssuer}`,
      },
    }),
  };
}

export function waysToSignIn({ oidcIssuer }: DescribedSettings): SecurityRequirement[] {
  const own: SecurityRequirement[] = [
    { bearer: [] },
    { basic: [] },
    { user: [], password: [] },
    { cookie: [] },
  ];
  return oidcIssuer ? [...own, { openIdConnect: [] }] : own;
}
