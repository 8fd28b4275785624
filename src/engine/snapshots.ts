import { GrantIndex, loadGrants } from '../access/grants';
import { Directory } from '../identity/directory';
import type { Model } from '../model/model';
import { buildStoredModel } from '../model/trusted';
import { loadDefinition } from '../store/catalogue';
import type { Connection } from '../store/connection';
import type { Database } from '../store/database';
import { readRevisions, type Revisions } from '../store/revisions';

/** How long a snapshot is trusted without asking the database whether another instance changed something. */
const TRUST_MS = 250;

/** What an instance answers from memory. A request uses one snapshot from start to end. */
export interface Snapshot {
  readonly revisions: Revisions;
  readonly model: Model;
  readonly grants: GrantIndex;
  readonly directory: Directory;
}

export class Snapshots {
  private checkedAt = performance.now();
  private ownChanges = 0;
  private running: Promise<unknown> = Promise.resolve();
  private queued: Promise<Snapshot> | undefined;
  private offered: { readonly revision: number; readonly model: Model } | undefined;

  private constructor(
    private readonly database: Database,
    private snapshot: Snapshot,
  ) {}

  static async load(database: Database, trusted: Model['trusted']): Promise<Snapshots> {
    return new Snapshots(database, await loadSnapshot(database, trusted, () => undefined));
  }

  /** The last one that was loaded, however old. */
  get latest(): Snapshot {
    return this.snapshot;
  }

  /** Fails if the database cannot be asked, so a revoked grant is never honoured for long. */
  async trusted(): Promise<Snapshot> {
    return performance.now() - this.checkedAt < TRUST_MS ? this.snapshot : this.refresh();
  }

  /** Reflects every commit made before the call. Callers that arrive together share one check. */
  refresh(): Promise<Snapshot> {
    this.queued ??= this.running.then(() => {
      this.queued = undefined;
      const check = this.check();
      this.running = check.catch(() => undefined);
      return check;
    });
    return this.queued;
  }

  /** After this instance committed a change. Until it is loaded, every request waits for it. */
  outdate(built?: { readonly revision: number; readonly model: Model }): Promise<Snapshot> {
    this.offered = built ?? this.offered;
    this.ownChanges++;
    this.checkedAt = -Infinity;
    return this.refresh();
  }

  /** The model of a revision, if it is in memory. */
  modelAt(revision: number): Model | undefined {
    if (this.snapshot.revisions.schema === revision) return this.snapshot.model;
    return this.offered?.revision === revision ? this.offered.model : undefined;
  }

  /** The model as a transaction sees it. */
  async loadModel(connection: Connection): Promise<Model> {
    return buildStoredModel(await loadDefinition(connection), this.snapshot.model.trusted);
  }

  private async check(): Promise<Snapshot> {
    const [startedAt, ownChanges] = [performance.now(), this.ownChanges];
    if (!sameRevisions(await readRevisions(this.database), this.snapshot.revisions)) {
      const { model } = this.snapshot;
      this.snapshot = await loadSnapshot(this.database, model.trusted, (revision) => this.modelAt(revision));
      if (this.snapshot.model !== model) this.database.forgetStatements();
    }
    if (ownChanges === this.ownChanges) this.checkedAt = startedAt;
    return this.snapshot;
  }
}

function sameRevisions(a: Revisions, b: Revisions): boolean {
  return a.schema === b.schema && a.access === b.access;
}

function loadSnapshot(
  database: Database,
  trusted: Model['trusted'],
  modelAt: (revision: number) => Model | undefined,
): Promise<Snapshot> {
  return database.read(async (connection) => {
    for (;;) {
      const revisions = await readRevisions(connection);
      const source = modelAt(revisions.schema) ?? (await loadDefinition(connection));
      const grants = await loadGrants(connection);
      // A schema change in between would pair one model's names with another's grants.
      if ((await readRevisions(connection)).schema !== revisions.schema) continue;
      const model = 'definition' in source ? source : buildStoredModel(source, trusted);
      return {
        revisions,
        model,
        grants: new GrantIndex(model, grants),
        directory: new Directory(database, model.user),
      };
    }
  });
}
