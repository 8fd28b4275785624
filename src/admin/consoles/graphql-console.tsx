import { useQuery } from '@tanstack/react-query';
import { GraphiQL, type GraphiQLProps } from 'graphiql';
import 'graphiql/style.css';
import {
  buildClientSchema,
  type ExecutionResult,
  getIntrospectionQuery,
  getOperationAST,
  GraphQLError,
  type IntrospectionQuery,
  OperationTypeNode,
} from 'graphql';
import { type ReactNode, useCallback, useState } from 'react';
import { graphql, GRAPHQL_URL } from '../api/client';
import { refreshWithSchema } from '../api/queries';
import { useSchema } from '../api/schema';
import { theme } from '../state/settings';
import { useStore } from '../state/store';
import { Loaded } from '../ui/feedback';
import { Page } from '../ui/page';
import { DeniedNotice, type Refused, refusedFrom } from './denied-notice';
import './graphql-console.css';
import { CallerBar, sendAsOutsider } from './outside-client';

// Documents may hold passwords, so GraphiQL's tabs and history last only as long as the page.
const entries = new Map<string, string>();
const MEMORY = {
  getItem: (key: string) => entries.get(key) ?? null,
  setItem: (key: string, value: string) => void entries.set(key, value),
  removeItem: (key: string) => void entries.delete(key),
  clear: () => entries.clear(),
  get length() {
    return entries.size;
  },
};

const NO_SUBSCRIPTIONS =
  'A browser would send your own session along with a WebSocket, so this console runs no subscriptions. Try /<Type>/_events in the REST console.';

export default function GraphQLConsole(): ReactNode {
  const { types } = useSchema();
  const chosenTheme = useStore(theme);
  const [refused, setRefused] = useState<Refused>();
  // Completion and the documentation come from the admin's view, since the caller may lack the grant _schema.
  const introspection = useQuery({
    queryKey: ['introspection'],
    queryFn: async () => buildClientSchema(await graphql<IntrospectionQuery>(getIntrospectionQuery())),
    structuralSharing: false,
    refetchOnWindowFocus: false,
    meta: { outlastsWrites: true },
  });
  const fetcher = useCallback<GraphiQLProps['fetcher']>(async (parameters, options) => {
    const operation =
      options?.documentAST && getOperationAST(options.documentAST, parameters.operationName)?.operation;
    if (operation === OperationTypeNode.SUBSCRIPTION) return { errors: [new GraphQLError(NO_SUBSCRIPTIONS)] };
    const response = await sendAsOutsider(
      'POST',
      GRAPHQL_URL,
      options?.headers ?? {},
      JSON.stringify(parameters),
    );
    const result = (await response.json()) as ExecutionResult;
    setRefused(refusedFrom(result.errors?.[0]?.extensions));
    if (operation === OperationTypeNode.MUTATION && !result.errors) void refreshWithSchema();
    return result;
  }, []);
  const list = types.find(({ isBuiltIn }) => !isBuiltIn)?.listField ?? 'users';

  return (
    <Page title="GraphQL console" fills>
      <CallerBar />
      {refused && <DeniedNotice refused={refused} />}
      <Loaded query={introspection}>
        {(schema) => (
          <div className="card graphiql">
            <GraphiQL
              fetcher={fetcher}
              schema={schema}
              storage={MEMORY}
              forcedTheme={chosenTheme}
              showPersistHeadersSettings={false}
              defaultQuery={`{\n  ${list}(limit: 10) {\n    id\n    name\n  }\n}\n`}
            >
              <GraphiQL.Logo> </GraphiQL.Logo>
            </GraphiQL>
          </div>
        )}
      </Loaded>
    </Page>
  );
}
