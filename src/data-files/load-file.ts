import type { Engine } from '../engine/engine';
import { bulkWrite } from '../engine/write/bulk-write';
import type { Model, TypeModel } from '../model/model';
import { quote } from '../model/problem';
import { badRequest } from '../operation/errors';
import { inferKinds } from './infer-kinds';
import { type InferredType, inferType, type TypeWishes } from './infer-type';
import { Loader } from './loader';
import { type DataFile, openTable } from './open-table';
import { isColumnOf, RowReader } from './row-reader';

export interface LoadRequest extends DataFile {
  readonly typeName: string;
  /** Set if the type is to be made from the file. */
  readonly newType?: TypeWishes;
  readonly onProgress: (rows: number) => void;
}

export interface LoadReport {
  readonly rows: number;
  /** The attributes of the type that was made. */
  readonly created: readonly string[] | undefined;
  readonly notes: readonly string[];
}

/** Loads a file as the system caller. The rows, and the type if it is new, are committed together or not at all. */
export async function loadFile(engine: Engine, request: LoadRequest): Promise<LoadReport> {
  const { typeName, newType, options, onProgress } = request;
  const known = engine.snapshots.latest.model;
  if (newType) assertUnused(known, typeName);
  const table = await openTable(
    request,
    newType ? () => false : isColumnOf(loadableType(known, typeName), options),
  );
  // Before the transaction, for which other writers wait.
  const profiles = newType && (await inferKinds(table, options));

  return bulkWrite(engine, async (write) => {
    let inferred: InferredType | undefined;
    if (newType && profiles) {
      inferred = inferType(write.transaction.model, typeName, profiles, newType, options);
      await write.extendSchema(inferred.definition);
    }
    const type = loadableType(write.transaction.model, typeName);
    const reader = new RowReader(table, type, {
      ...options,
      mapped: new Map([...options.mapped, ...(inferred?.mapped ?? [])]),
    });
    const rows = await new Loader(write, type, reader).load(onProgress);
    const derived = [...reader.derivedColumns].map(
      (column) => `The column ${quote(column)} was not loaded, as the server sets its values`,
    );
    return {
      rows,
      created: inferred?.descriptions,
      notes: [...table.notes, ...(inferred?.doubts ?? []), ...derived],
    };
  });
}

function assertUnused(model: Model, name: string): void {
  if (model.types.has(name))
    throw badRequest(`The type ${name} exists already; load it without --create-type`);
}

function loadableType(model: Model, name: string): TypeModel {
  const type = model.types.get(name);
  if (!type) throw badRequest(`There is no type ${quote(name)}; --create-type makes it from the file`);
  if (type.storage === 'catalogue')
    throw badRequest(`${name} is part of the schema, and cannot be loaded as data`);
  return type;
}
