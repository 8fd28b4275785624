import type { ReadScope } from '../engine/read/scope';
import type { Cause, Invocation } from '../engine/scripts';
import { isTransaction, type Transaction } from '../engine/write/transaction';
import type { Method, Script } from '../model/model';
import type { Problem } from '../model/problem';
import { SYSTEM, userIdOf } from '../operation/caller';
import { isServerFault, LimitExceeded, notFound, RequestError, StaleModel } from '../operation/errors';
import { assertWithin, limitExceeded } from '../operation/limits';
import type { Input } from '../operation/operation';
import { isMap, ObjectRef, toScriptValue } from '../operation/script-value';
import type { ScriptFunction } from './functions/script-function';
import type { Conversation } from './javascript/conversation';
import { ObjectCache } from './objects';
import type { QueryParser } from './query-parser';
import { ScriptError, TypeRef } from './values';

const BYTES_PER_ITEM = 16;

/** A failed `assert`, which no script can catch. */
export class AssertionFailure extends RequestError {}

/** What the outermost script shares with those that it calls. */
export class RunFamily {
  readonly objects = new ObjectCache();
  readonly problems: Problem[] = [];
  /** Errors that came after part of a write was done, so that the transaction cannot go on. */
  readonly fatal = new WeakSet<Error>();
  conversation: Conversation | undefined;
  bytes = 0;

  constructor(
    public deadline: number,
    readonly parseQuery: QueryParser,
  ) {}
}

/** One running script: its object and parameters, and its way to the data under the caller's rights. */
export class Run implements Cause {
  scope: ReadScope;
  readonly self: ObjectRef | null;
  readonly parameters: Input;

  constructor(
    scope: ReadScope,
    private readonly invocation: Invocation,
    readonly family: RunFamily,
    readonly depth: number,
    readonly clock: Cause['clock'],
  ) {
    this.scope = { ...scope, running: this };
    this.self = invocation.self ? new ObjectRef(invocation.self) : null;
    this.parameters = invocation.parameters ?? {};
  }

  get label(): string {
    return this.invocation.script.label;
  }

  get remainingMs(): number {
    return this.family.deadline - performance.now();
  }

  get transaction(): Transaction {
    if (isTransaction(this.scope)) return this.scope;
    throw new ScriptError('read functions and methods for GET cannot write');
  }

  assertTimeLeft(): void {
    if (this.remainingMs <= 0) throw limitExceeded(this.scope.request.limits, 'maxScriptMilliseconds');
  }

  /** Counts what is built outside the sandbox. Nothing is given back before the outermost script ends. */
  countMemory(value: unknown): void {
    this.family.bytes +=
      typeof value === 'string' ? value.length : Array.isArray(value) ? BYTES_PER_ITEM * value.length : 0;
    assertWithin(this.scope.request.limits, 'maxScriptMegabytes', this.family.bytes / 2 ** 20);
  }

  async privileged<T>(work: () => Promise<T>): Promise<T> {
    const { scope } = this;
    this.scope = { ...scope, caller: { ...SYSTEM, onBehalfOf: userIdOf(scope.request.me) } };
    try {
      return await work();
    } finally {
      this.scope = scope;
    }
  }

  /** Runs one step of a write, and notes if it failed halfway. */
  async writing<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const { transaction } = this;
    const { writes } = transaction.reader;
    try {
      return await work(transaction);
    } catch (error) {
      if (transaction.reader.writes !== writes || transaction.journal.hasUnfinishedDeletion)
        this.family.fatal.add(error as Error);
      throw error;
    }
  }

  mayCatch(error: unknown): error is Error {
    if (error instanceof LimitExceeded || error instanceof StaleModel || error instanceof AssertionFailure)
      return false;
    if (error instanceof RequestError && isServerFault(error)) return false;
    return (error instanceof ScriptError || error instanceof RequestError) && !this.family.fatal.has(error);
  }

  async callFunction({ name, needs, run }: ScriptFunction, args: readonly unknown[]): Promise<unknown> {
    if (args.length < needs) throw new ScriptError(`${name} needs at least ${needs} argument(s)`);
    return (await run(this, ...args)) ?? null;
  }

  /** A keyword or a type. */
  lookUp(name: string): unknown {
    const { model, request } = this.scope;
    switch (name) {
      case 'this':
        return this.self;
      case 'me':
        return request.me.kind === 'user'
          ? new ObjectRef({ id: request.me.id, type: model.typesById.get(request.me.typeId) ?? model.user })
          : null;
      case 'now':
        return new Date();
      case 'request':
        return request.info().parameters;
      case 'locale':
        return request.info().locale;
      case 'base_url':
      case 'baseUrl':
        return request.info().baseUrl;
      case 'methodParameters':
      case 'method_parameters':
      case 'args':
        return this.parameters;
      case 'value':
        return this.retrieve(name);
    }
    const type = model.types.get(name);
    return type && new TypeRef(type);
  }

  retrieve(key: string): unknown {
    return (
      (Object.hasOwn(this.parameters, key) ? this.parameters[key] : this.scope.request.store.get(key)) ?? null
    );
  }

  async member(holder: unknown, key: string): Promise<unknown> {
    if (Array.isArray(holder)) return key === 'size' ? holder.length : null;
    if (isMap(holder)) return Object.hasOwn(holder, key) ? holder[key] : null;
    if (!(holder instanceof ObjectRef)) return null;
    const attribute = holder.type.attributes.get(key);
    if (!attribute || key === 'id' || key === 'type')
      return attribute ? (key === 'id' ? holder.id : holder.type.name) : null;

    const { objects } = this.family;
    const hook = holder.id === this.self?.id ? this.invocation.hook : undefined;
    if (attribute.category === 'local') {
      if (hook?.lastSeen)
        return toScriptValue(
          [...hook.lastSeen.values].find(([{ name }]) => name === key)?.[1],
          attribute.kind,
        );
      // A hook that checks its object must see it, or hiding a value from the caller would switch the check off.
      return objects.value(
        hook && attribute.source.from === 'column' ? { ...this.scope, caller: SYSTEM } : this.scope,
        holder,
        attribute,
      );
    }
    const isShown = hook
      ? key !== 'grantees'
      : (await objects.load(this.scope, holder))?.hidden.includes(key) === false;
    return isShown ? objects.related(this.scope, holder, attribute) : attribute.toMany ? [] : null;
  }

  hasMethod(holder: unknown, name: string): boolean {
    return methodOf(holder, name) !== undefined;
  }

  async callMethod(holder: unknown, name: string, parameters: Input): Promise<unknown> {
    const method = methodOf(holder, name);
    if (!method) throw new ScriptError(`there is no method ${name} here`);
    const self = holder instanceof ObjectRef && !method.definition.isStatic ? holder : undefined;
    // A method that a hook calls on its own object is part of the hook.
    const hook = self && self.id === this.self?.id ? this.invocation.hook : undefined;
    if (self && !hook && !(await this.family.objects.load(this.scope, self)))
      throw notFound(self.type.name, self.id);
    return this.scope.request.scripting.run(this.scope, { script: method, self, parameters, hook });
  }

  /** Runs a piece of a template. On a hook's own object, that is part of the hook. */
  embed(script: Script, self: ObjectRef | undefined, parameters: Input): Promise<unknown> {
    const hook = self && self.id === this.self?.id ? this.invocation.hook : undefined;
    return this.scope.request.scripting.run(this.scope, { script, self, parameters, hook });
  }

  callGlobal(name: string, parameters: Input): Promise<unknown> {
    const script = this.scope.model.globalMethods.get(name);
    if (!script) throw new ScriptError(`there is no global method ${name}`);
    return this.scope.request.scripting.run(this.scope, { script, parameters });
  }
}

function methodOf(holder: unknown, name: string): Method | undefined {
  return holder instanceof ObjectRef || holder instanceof TypeRef ? holder.type.methods.get(name) : undefined;
}
