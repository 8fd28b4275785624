import type { SchemaDefinition } from '../../model/definition';
import { buildEditedModel } from '../../model/follow-renames';
import type { Model } from '../../model/model';
import { InvalidModel } from '../../model/problem';
import { assertTrustedStay } from '../../model/trusted';
import { unprocessable } from '../../operation/errors';
import type { Connection } from '../../store/connection';
import { refusalOf } from '../../store/faults';
import { advanceRevision, readRevisions } from '../../store/revisions';
import { type Author, recordingOutcome } from '../changes/record';
import type { ReadScope } from '../read/scope';
import { type Attempt } from '../session';
import { Alteration, DryRunEnd } from './alteration';
import { applyModel } from './change-schema';
import { assertKeyIsSet } from './check-encryption';
import { assertScriptsParse } from './check-scripts';
import type { Loss } from './data-loss';

import type { Engine, EngineOptions } from '../engine';

export interface SchemaChangeOptions {
  readonly allowDataLoss: boolean;
}

type AuthoredChange = SchemaChangeOptions & { readonly author: Author };

/** Runs the transactions that change the schema, and exclude all other writers. */
export class SchemaChanger {
  constructor(
    private readonly engine: Engine,
    private readonly options: Pick<EngineOptions, 'scripting' | 'checkModel'>,
  ) {}

  /** One transaction: check the new model, change the tables, commit. The old model serves until then. */
  async change(
    attempt: Attempt,
    edit: (model: Model) => SchemaDefinition,
    options: AuthoredChange,
  ): Promise<Model> {
    const built = await this.writeAlone(async (connection) => {
      const { schema } = await readRevisions(connection);
      const before =
        this.engine.snapshots.modelAt(schema) ?? (await this.engine.snapshots.loadModel(connection));
      const { model } = await this.applyEdit(connection, before, edit, options);
      await advanceRevision(connection, 'schema');
      // Principals that went with their type have taken their type grants along.
      const isStoredAsBuilt = before.principal.family.every(({ id }) => model.typesById.has(id));
      return { model, revision: schema + 1, isStoredAsBuilt };
    });
    attempt.hasCommitted = true;
    await this.engine.announce(this.engine.snapshots.outdate(built.isStoredAsBuilt ? built : undefined));
    return built.model;
  }

  /** A dry run does all the work, and is rolled back. */
  async alter<T>(
    attempt: Attempt,
    scope: ReadScope,
    dryRun: boolean,
    work: (alteration: Alteration) => Promise<T>,
  ): Promise<T> {
    try {
      const { result, transactions } = await this.writeAlone(async (connection) => {
        const alteration = await Alteration.begin(this.engine, scope, connection);
        const outcome = {
          result: await recordingOutcome(connection, scope.request, () => work(alteration)),
          transactions: alteration.transactions,
        };
        await connection.flush();
        if (dryRun) throw new DryRunEnd(outcome.result);
        return outcome;
      });
      attempt.hasCommitted = true;
      await this.engine.announce(this.engine.snapshots.outdate());
      for (const transaction of transactions) await this.engine.followCommit(scope, transaction);
      return result;
    } catch (error) {
      if (error instanceof DryRunEnd) return error.result as T;
      throw error;
    }
  }

  checkModel(before: Model, model: Model): void {
    assertTrustedStay(before, model);
    assertScriptsParse(this.options.scripting, before, model);
    assertKeyIsSet(this.engine.cipher, model);
    this.options.checkModel(model);
  }

  async applyEdit(
    connection: Connection,
    before: Model,
    edit: (model: Model) => SchemaDefinition,
    { allowDataLoss, author }: AuthoredChange,
  ): Promise<{ model: Model; losses: Loss[] }> {
    const model = buildEditedModel(before, edit(before));
    this.checkModel(before, model);
    return {
      model,
      losses: await applyModel(connection, before, model, {
        allowDataLoss,
        author,
        cipher: this.engine.cipher,
      }),
    };
  }

  private async writeAlone<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    try {
      return await this.engine.database.write('exclusive', work);
    } catch (error) {
      if (error instanceof InvalidModel) throw unprocessable(error.message, error.problem);
      throw refusalOf(error) ?? error;
    }
  }
}
