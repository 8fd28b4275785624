import type { CorsSetting } from '../model/definition';
import { derivedId } from '../model/ids';
import type { Fields } from './fields';
import { CORS_FILE } from './layout';
import type { Report } from './report';

export function readCorsSettings(entries: readonly Fields[], report: Report): CorsSetting[] {
  return entries.map((entry) => {
    const requestUri = entry.requiredText('requestUri');
    const header = (key: string): string | null => {
      const text = entry.text(key);
      if (text !== null && !/^[ -~]+$/.test(text)) throw entry.fault(`${key} must be one line of ASCII text`);
      return text;
    };
    const setting = {
      id: entry.id('id') ?? derivedId('cors', requestUri),
      requestUri,
      acceptedOrigins: header('acceptedOrigins'),
      allowMethods: header('allowMethods'),
      allowHeaders: header('allowHeaders'),
      allowCredentials: header('allowCredentials'),
      exposeHeaders: header('exposeHeaders'),
      maxAge: header('maxAge') === null ? null : Number(header('maxAge')),
    };
    if (setting.maxAge !== null && !Number.isSafeInteger(setting.maxAge))
      throw entry.fault('maxAge must be a number of seconds');
    if (setting.acceptedOrigins)
      report.add('warning', CORS_FILE, `pages from ${setting.acceptedOrigins} may call`, requestUri);
    report.list('skipped', CORS_FILE, 'unknown keys', Object.keys(entry.remainder()));
    return setting;
  });
}
