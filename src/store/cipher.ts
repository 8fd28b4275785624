import { createCipheriv, createDecipheriv, randomBytes, scryptSync } from 'node:crypto';
import { RequestError } from '../operation/errors';

const ALGORITHM = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Encrypts the values of Encrypted attributes. One is stored as nonce, tag and ciphertext, in base64. */
export class Cipher {
  private key: Buffer | undefined;

  constructor(private readonly secret: string | undefined) {}

  get hasKey(): boolean {
    return Boolean(this.secret);
  }

  encrypt(text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(ALGORITHM, this.derivedKey(), nonce);
    const encrypted = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()]);
    return Buffer.concat([nonce, cipher.getAuthTag(), encrypted]).toString('base64');
  }

  decrypt(stored: string): string {
    const key = this.derivedKey();
    const bytes = Buffer.from(stored, 'base64');
    try {
      const decipher = createDecipheriv(ALGORITHM, key, bytes.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      return Buffer.concat([
        decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)),
        decipher.final(),
      ]).toString();
    } catch {
      throw unavailable('The encryption key is not the one with which the values were stored');
    }
  }

  // The secret may be a passphrase, so guessing it is made costly.
  private derivedKey(): Buffer {
    if (!this.secret)
      throw unavailable('Encrypted attributes need an encryption key; set SCHEMAGATE_ENCRYPTION_KEY');
    return (this.key ??= scryptSync(this.secret, 'schemagate encrypted attributes', 32));
  }
}

function unavailable(message: string): RequestError {
  return new RequestError(503, message, [{ token: 'encryption_key' }]);
}
