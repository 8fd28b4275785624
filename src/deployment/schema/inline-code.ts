import { isRecord } from '../../model/collections';
import type { Origin } from '../conf';
import type { Report } from '../report';
import type { SourceFolder } from '../source-folder';

const CODE_KEYS = ['source', 'readFunction', 'writeFunction'];

/** Turns the tree form, where code stands in files that `./` paths name, into the inline form. */
export function withCodeInline(part: unknown, folder: SourceFolder, origin: Origin, report: Report): unknown {
  if (Array.isArray(part)) return part.map((item) => withCodeInline(item, folder, origin, report));
  if (!isRecord(part)) return part;
  const codeAt = (path: string): string => {
    if (folder.has(path) || !origin.isStructr) return folder.text(path);
    report.add('warning', folder.placeOf(path), 'this file is missing, so its code is empty');
    return '';
  };
  return Object.fromEntries(
    Object.entries(part).map(([key, value]) => [
      key,
      CODE_KEYS.includes(key) && typeof value === 'string' && value.startsWith('./')
        ? codeAt(value.slice(2))
        : withCodeInline(value, folder, origin, report),
    ]),
  );
}
