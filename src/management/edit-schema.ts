import type { Session } from '../engine/session';
import type { Model } from '../model/model';
import { SchemaDraft } from './schema-draft';
import type { Vocabulary } from './vocabulary';

export interface EditOptions {
  readonly allowDataLoss?: boolean | null;
  readonly vocabulary?: Vocabulary;
}

/** Applies edits to the newest schema as one change. Returns what `edit` returned, and the new model. */
export async function editSchema<T>(
  session: Session,
  { allowDataLoss, vocabulary }: EditOptions,
  edit: (draft: SchemaDraft) => T,
): Promise<{ result: T; model: Model }> {
  let result: T | undefined;
  const model = await session.changeSchema(
    (current) => {
      const draft = new SchemaDraft(current, vocabulary);
      result = edit(draft);
      return draft.definition;
    },
    { allowDataLoss: allowDataLoss === true },
  );
  return { result: result as T, model };
}
