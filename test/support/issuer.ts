import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { once } from 'node:events';
import { createServer } from 'node:http';

export const AUDIENCE = 'schemagate-api';

/** An OpenID Connect issuer on loopback, as far as a resource server sees one. */
export class TestIssuer {
  url;
  keys = [];
  fetches = 0;
  isDown = false;
  discovery = {};
  private made = 0;
  private signed = 0;
  private readonly http = createServer((request, response) => {
    const pages = {
      '/.well-known/openid-configuration': {
        issuer: this.url,
        jwks_uri: `${this.url}/keys`,
        ...this.discovery,
      },
      '/keys': { keys: this.keys.map(({ jwk }) => jwk) },
    };
    if (request.url === '/keys') this.fetches++;
    response.writeHead(this.isDown ? 500 : 200).end(JSON.stringify(pages[request.url]));
  });

  async start() {
    await once(this.http.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${this.http.address().port}`;
    this.keys = [await this.newKey('RS256')];
    return this;
  }

  stop() {
    this.http.close();
    this.http.closeAllConnections();
  }

  async newKey(alg = 'ES256', kid = `key${++this.made}`) {
    const { publicKey, privateKey } = await generateKeyPair(alg);
    return { alg, kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid, use: 'sig' } };
  }

  /** Each token is issued later than the one before it. */
  claims(given) {
    const iat = (Date.now() + ++this.signed) / 1000;
    return { iss: this.url, aud: AUDIENCE, iat, exp: iat + 600, ...given };
  }

  sign(claims, { alg, kid, privateKey } = this.keys[0]) {
    return new SignJWT(this.claims(claims)).setProtectedHeader({ alg, kid }).sign(privateKey);
  }
}
