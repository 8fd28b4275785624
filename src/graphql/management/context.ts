import { Extensions } from 'type-graphql';
import type { Exchange } from '../../http/exchange';

export interface Context {
  readonly exchange: Exchange;
}

export type Admission = (exchange: Exchange, args: never) => Promise<void> | void;

/** What the gate asks of a field before any field of the document runs. A field without it is for admins. */
export function AdmittedBy(admission: Admission): MethodDecorator {
  return Extensions({ admission });
}

/** For a mutation that writes through its session alone, and so may be part of an atomic one. */
export function JoinsTransaction(): MethodDecorator {
  return Extensions({ joinsTransaction: true });
}
