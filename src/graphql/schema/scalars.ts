import {
  GraphQLBoolean,
  GraphQLError,
  GraphQLFloat,
  GraphQLInt,
  GraphQLScalarType,
  GraphQLString,
  Kind,
} from 'graphql';
import { type ScalarKindName, ValueKind } from '../../model/kinds';
import { InvalidValue, quote } from '../../model/problem';

/** A scalar that accepts what an attribute of that kind accepts, with the same error token. */
function scalarOf(name: string, kindName: ScalarKindName, description: string): GraphQLScalarType {
  const kind = new ValueKind(kindName);
  function parseValue(input: unknown): unknown {
    try {
      const value = kind.parse(input === '' ? {} : input);
      return kindName === 'Date' ? new Date(Number(value)) : kind.print(value as bigint);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      const extensions = { errors: [{ token: error.token, detail: error.detail }] };
      throw new GraphQLError(`${name} ${error.message}, not ${quote(input)}`, { extensions });
    }
  }
  return new GraphQLScalarType({
    name,
    description,
    parseValue,
    parseLiteral: (node) => parseValue(node.kind === Kind.STRING || node.kind === Kind.INT ? node.value : {}),
  });
}

export const DateTime = scalarOf(
  'DateTime',
  'Date',
  'An instant in RFC 3339, such as 2024-03-01T09:30:00.000Z.',
);
export const Long = scalarOf('Long', 'Long', 'A 64-bit integer, as a string. Input may also be a number.');

export const Json = new GraphQLScalarType({ name: 'JSON', description: 'Any JSON value.' });

export const SCALARS: Record<Exclude<ScalarKindName, 'Enum'>, GraphQLScalarType> = {
  String: GraphQLString,
  Password: GraphQLString,
  Encrypted: GraphQLString,
  Json,
  Integer: GraphQLInt,
  Long,
  Double: GraphQLFloat,
  Boolean: GraphQLBoolean,
  Date: DateTime,
};
