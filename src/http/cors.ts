import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Engine } from '../engine/engine';
import type { CorsSetting } from '../model/definition';
import { splitNames } from '../model/names';
import { quote } from '../model/problem';
import { ownUrlOf } from './mount';

export interface CorsOptions {
  /** The origins whose pages may use every route, as a comma list, or `*`. */
  readonly corsOrigins?: string;
  /** Lets the origins that are named use the session cookie. */
  readonly corsCredentials?: boolean;
}

export interface OriginAccess {
  /** Whether the page may act as whoever the browser has signed in. */
  readonly withCredentials: boolean;
  readonly isNamed: boolean;
  readonly setting: CorsSetting;
}

const REQUEST_HEADERS = [
  ...['Authorization', 'Content-Type', 'If-Match', 'If-None-Match', 'If-Range', 'Last-Event-ID', 'Range'],
  ...['Refresh-Token', 'Refresh_Token', 'X-User', 'X-Password', 'X-Request-Id', 'X-Requested-With'],
  ...['Structr-Cascading-Delete', 'Structr-Return-Details-For-Created-Objects'],
  ...['Apollo-Require-Preflight', 'Apollographql-Client-Name', 'Apollographql-Client-Version'],
  // Browsers ask for these if the value is long or has odd characters, as `properties="id,name"` does.
  ...['Accept', 'Accept-Language'],
  // Uploads refuse these, and the page should learn why.
  ...['Content-Encoding', 'Content-Range'],
];
const RESPONSE_HEADERS = [
  ...['ETag', 'Location', 'Retry-After', 'X-Request-Id', 'Allow'],
  ...['Accept-Ranges', 'Content-Disposition', 'Content-Range'],
];

const trusted = new WeakSet<FastifyRequest>();

/** The options in the form of a stored setting. */
export function corsSettingsOf({ corsOrigins, corsCredentials }: CorsOptions): CorsSetting[] {
  const origins = splitNames(corsOrigins ?? null);
  // Browsers send an origin in one spelling, and no other would ever match.
  const odd = origins.find((one) => one !== '*' && !/^[a-z][a-z\d+.-]*:\/\/[a-z\d_.:[\]-]+$/.test(one));
  if (odd !== undefined)
    throw new Error(
      `--cors-origins takes * or origins like https://app.example, without a path, not ${quote(odd)}`,
    );
  if (corsCredentials && origins.every((one) => one === '*'))
    throw new Error('--cors-credentials needs origins that --cors-origins names; * does not count');
  if (origins.length === 0) return [];
  return [
    {
      id: '',
      requestUri: '*',
      acceptedOrigins: origins.join(),
      allowMethods: 'GET, HEAD, POST, PUT, PATCH, DELETE',
      allowHeaders: REQUEST_HEADERS.join(', '),
      allowCredentials: corsCredentials ? 'true' : null,
      exposeHeaders: RESPONSE_HEADERS.join(', '),
      maxAge: 600,
    },
  ];
}

/** Knows which other origins are accepted. Until something is configured, none is. */
export class Cors {
  private readonly configured: CorsSetting[];

  constructor(
    private readonly engine: Engine,
    options: CorsOptions,
  ) {
    this.configured = corsSettingsOf(options);
  }

  /** Nothing if the origin is not accepted for the path. The options come before the stored settings. */
  async accessFor(origin: string, path: string): Promise<OriginAccess | undefined> {
    const accepts = (one: CorsSetting): boolean =>
      covers(one, path) &&
      splitNames(one.acceptedOrigins).some((accepted) => [origin, '*'].includes(accepted));
    const setting =
      this.configured.find(accepts) ??
      (await this.engine.snapshots.trusted()).model.definition.settings.cors.find(accepts);
    if (!setting) return undefined;
    const isNamed = splitNames(setting.acceptedOrigins).includes(origin);
    // With `*`, any site could read as whoever is signed in. Any site can also make its origin `null`.
    return {
      setting,
      isNamed,
      withCredentials: isNamed && origin !== 'null' && setting.allowCredentials === 'true',
    };
  }

  register(app: FastifyInstance): void {
    app.addHook('onRequest', (request, reply, done) => {
      const { origin } = request.headers;
      if (origin === undefined) return done();
      this.accessFor(origin, ownUrlOf(request).replace(/\?.*/s, '')).then((access) => {
        if (access?.withCredentials) trusted.add(request);
        const isPreflight =
          request.method === 'OPTIONS' && 'access-control-request-method' in request.headers;
        if (access) setHeaders(reply, origin, access, isPreflight);
        if (access && isPreflight) void reply.code(200).send();
        else done();
      }, done);
    });
  }
}

/** Whether the request comes from another origin that is accepted with credentials. */
export function isFromTrustedOrigin(request: FastifyRequest): boolean {
  return trusted.has(request);
}

function setHeaders(
  reply: FastifyReply,
  origin: string,
  { setting, isNamed, withCredentials }: OriginAccess,
  isPreflight: boolean,
): void {
  const headers = {
    'allow-origin': isNamed ? origin : '*',
    'allow-credentials': withCredentials ? 'true' : null,
    'expose-headers': setting.exposeHeaders,
    ...(isPreflight && {
      'allow-methods': setting.allowMethods,
      'allow-headers': setting.allowHeaders,
      'max-age': setting.maxAge,
    }),
  };
  reply.header('vary', 'Origin');
  for (const [name, value] of Object.entries(headers))
    if (value !== null) reply.header(`access-control-${name}`, value);
}

function covers({ requestUri }: CorsSetting, path: string): boolean {
  return requestUri.endsWith('*') ? path.startsWith(requestUri.slice(0, -1)) : path === requestUri;
}
