import { admit, admitCreation } from '../access/admit';
import type { Gate } from '../access/gate';
import { type Model, objectTypesOf } from '../model/model';
import type { AccessOperation, Operation, SaveOperation } from '../operation/operation';
import { findObject } from './read/find';
import type { ReadScope } from './read/scope';
import { goesById } from './write/upsert';

/** Takes the operations of one request through the gate, each once. */
export class Admission {
  private readonly admitted = new WeakSet<Operation>();

  constructor(
    private readonly gate: Gate,
    private readonly model: Model,
  ) {}

  async admit(operation: Operation, scope: ReadScope): Promise<void> {
    if (this.admitted.has(operation)) return;
    // An earlier write of the same request may create the object, so this verdict is not kept.
    if (operation.kind === 'access') return this.admitAccess(operation, scope);
    if (operation.kind === 'call') this.gate.assertPasses(operation.endpoint, operation.verb);
    else admit(this.gate, this.model, operation);
    this.admitted.add(operation);
  }

  admitAsCreating(operation: SaveOperation): void {
    const isById = goesById(operation.upsert?.by);
    for (const entry of operation.entries)
      if (isById || entry.id === undefined) admitCreation(this.gate, this.model, operation, entry);
  }

  private async admitAccess({ type, id, verb }: AccessOperation, scope: ReadScope): Promise<void> {
    const { gate, model } = this;
    if (gate.isOpenToAll || type !== model.node) return gate.assertPasses({ kind: 'access', type }, verb);
    // Given only an id, the grant of any type whose URL reaches the object will do. For a missing object,
    // a grant for any type lets the caller learn that it is missing.
    const found = await findObject(scope, type, id);
    const urlTypes = found ? found.type.lineage : objectTypesOf(model);
    if (urlTypes.some((urlType) => gate.passes({ kind: 'access', type: urlType }, verb))) return;
    gate.deny({ kind: 'access', type: found?.type ?? type }, verb);
  }
}
