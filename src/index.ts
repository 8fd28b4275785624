export {
  type ArgumentsOf,
  type DataAccess,
  defineMethod,
  type FindOptions,
  type MethodContext,
  type ObjectHandle,
  type ParameterTypes,
  Refusal,
  type TrustedMethod,
  type Values,
} from './library/method-types';
export { createServer, type Server, type ServerOptions } from './server';
