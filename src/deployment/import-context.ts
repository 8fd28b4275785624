import type { Alteration } from '../engine/schema/alteration';
import type { Origin } from './conf';
import { type Fields, invalidDeployment } from './fields';
import type { Report } from './report';

/** What each step of an import works with. */
export interface ImportContext {
  readonly alteration: Alteration;
  readonly origin: Origin;
  readonly report: Report;
}

/** What Structr exported may hold things that have no place here. In our own format, that is a mistake. */
export function skipOrRefuse(
  { origin, report }: ImportContext,
  place: string,
  text: string,
  name: string,
): void {
  if (!origin.isStructr) throw invalidDeployment(place, `${text}: ${name}`);
  report.add('skipped', place, text, name);
}

/** Structr stores entries that lack what gives them an effect. */
export function entriesWith(context: ImportContext, key: string, entries: readonly Fields[]): Fields[] {
  for (const { place } of entries.filter((entry) => entry.text(key) === null))
    skipOrRefuse(context, place, 'it has no value for', key);
  return entries.filter((entry) => entry.text(key) !== null);
}
