// HS256 tokens, for the servers that have no sign-in of their own.
const { createHmac, timingSafeEqual } = require('node:crypto');

const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
const signatureOf = (text, secret) => createHmac('sha256', secret).update(text).digest();

function sign(subject, secret) {
  const text = `${encode({ alg: 'HS256', typ: 'JWT' })}.${encode({ sub: subject })}`;
  return `${text}.${signatureOf(text, secret).toString('base64url')}`;
}

/** Throws unless the request carries a token that was signed with SECRET. */
function subjectOf(request) {
  const [header, claims, signature] = request.headers.authorization.slice('Bearer '.length).split('.');
  const expected = signatureOf(`${header}.${claims}`, process.env.SECRET);
  if (!timingSafeEqual(Buffer.from(signature, 'base64url'), expected)) throw new Error('Wrong signature');
  return JSON.parse(Buffer.from(claims, 'base64url')).sub;
}

const settingsFor = (request) => ({ role: 'listener', 'jwt.claims.sub': subjectOf(request) });

module.exports = { settingsFor, sign, subjectOf };
