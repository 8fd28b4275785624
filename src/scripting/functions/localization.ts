import { normalLocale } from '../../engine/mail/locales';
import type { Run } from '../run';
import { isNothing, textOf } from '../values';
import { applicationObjects, localesFor } from './application-objects';
import { define } from './script-function';

async function localize(run: Run, key: string, domain: string, locales: readonly string[]): Promise<string> {
  run.assertTimeLeft();
  const keys = ['localizedName', 'domain', 'locale'] as const;
  const found = await applicationObjects(run, run.scope.model.localization, { name: key }, keys);
  const ranked = locales.flatMap((locale) =>
    [domain, ''].flatMap((wanted) =>
      found.filter(({ texts }) => normalLocale(texts.locale) === locale && (texts.domain ?? '') === wanted),
    ),
  );
  return ranked.find(({ texts }) => texts.localizedName !== null)?.texts.localizedName ?? key;
}

export const LOCALIZATION = [
  define(
    'localize(key, domain?, locale?)',
    "The translation for the request's locale, or else the key. A list of keys gives maps with `name` and `localizedName`.",
    async (run, key, domain, locale) => {
      const translate = (one: unknown): Promise<string> =>
        localize(run, textOf(one), textOf(domain), localesFor(run, locale));
      if (!Array.isArray(key)) return isNothing(key) ? null : translate(key);
      const entries = [];
      for (const one of key) entries.push({ name: textOf(one), localizedName: await translate(one) });
      return entries;
    },
  ),
];
