import { entryOf } from '../model/collections';

export const OUTCOMES = ['imported', 'converted', 'carried', 'skipped', 'warning', 'loss'] as const;

/** `carried` is stored and exported again, but has no effect. A `loss` needs the operator's consent. */
export type Outcome = (typeof OUTCOMES)[number];

export interface ReportEntry {
  readonly outcome: Outcome;
  readonly subject: string;
  readonly text: string;
}

/** What an import did with each thing that it found. */
export class Report {
  private readonly lines = new Map<string, ReportEntry & { readonly names: Set<string> }>();

  get entries(): ReportEntry[] {
    const all = [...this.lines.values()].map(({ names, text, ...rest }) => ({
      ...rest,
      text: names.size > 0 ? `${text}: ${[...names].join(', ')}` : text,
    }));
    return OUTCOMES.flatMap((wanted) => all.filter(({ outcome }) => outcome === wanted));
  }

  /** Entries with the same text are one, which lists all their names. */
  add(outcome: Outcome, subject: string, text: string, name?: string): void {
    const key = [outcome, subject, text].join('\n');
    const { names } = entryOf(this.lines, key, () => ({ outcome, subject, text, names: new Set<string>() }));
    if (name !== undefined) names.add(name);
  }

  /** Adds nothing if there are no names. */
  list(outcome: Outcome, subject: string, text: string, names: Iterable<string>): void {
    for (const name of names) this.add(outcome, subject, text, name);
  }
}
