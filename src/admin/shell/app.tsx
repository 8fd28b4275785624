import { Compass } from 'lucide-react';
import { lazy, type ReactNode, Suspense } from 'react';
import { Route, Switch, useLocation } from 'wouter';
import { sessionEnded } from '../api/client';
import { useAdmin } from '../api/queries';
import { SchemaContext, useSchemaQuery } from '../api/schema';
import { RestConsole } from '../consoles/rest-console';
import { Dashboard } from '../dashboard/dashboard';
import { DataScreen } from '../data/data-screen';
import { AuditScreen } from '../security/audit-screen';
import { DenialsScreen } from '../security/denials-screen';
import { GrantsScreen } from '../security/grants-screen';
import { UsersScreen } from '../security/users-screen';
import { WhyScreen } from '../security/why-screen';
import { maybeSignedIn } from '../state/settings';
import { useStore } from '../state/store';
import { ButtonLink } from '../ui/button';
import { Questions } from '../ui/confirm';
import { Empty, Loaded, Spinner } from '../ui/feedback';
import { Toasts } from '../ui/toast';
import { ErrorBoundary } from './error-boundary';
import { Sidebar } from './sidebar';
import { SignInAgain, SignInPage } from './sign-in';

const SchemaScreen = lazy(() => import('../schema/schema-screen'));
const GraphQLConsole = lazy(() => import('../consoles/graphql-console'));

export function App(): ReactNode {
  return (
    <>
      {useStore(maybeSignedIn) ? <SignedIn /> : <SignInPage />}
      <Questions />
      <Toasts />
    </>
  );
}

function SignedIn(): ReactNode {
  const info = useAdmin('info');
  const hasEnded = useStore(sessionEnded);
  if (hasEnded && !info.data) return <SignInPage />;
  if (!info.data) return <Loaded query={info}>{() => null}</Loaded>;
  return (
    <>
      <Workspace userName={info.data.user.name ?? 'Admin'} />
      {/* Above the screen, so that what was typed into it is still there afterwards. */}
      {hasEnded && <SignInAgain name={info.data.user.name ?? ''} />}
    </>
  );
}

function Workspace({ userName }: { userName: string }): ReactNode {
  const schema = useSchemaQuery();
  const [path] = useLocation();
  if (!schema.data) return <Loaded query={schema}>{() => null}</Loaded>;
  return (
    <SchemaContext value={schema.data}>
      <div className="workspace">
        <Sidebar userName={userName} />
        <main tabIndex={-1}>
          <ErrorBoundary resetKey={path}>
            <Suspense fallback={<Spinner />}>
              <Switch>
                <Route path="/" component={Dashboard} />
                <Route path="/schema/*?" component={SchemaScreen} />
                <Route path="/data/:type?/:id?" component={DataScreen} />
                <Route path="/security/users" component={UsersScreen} />
                <Route path="/security/grants" component={GrantsScreen} />
                <Route path="/security/denials" component={DenialsScreen} />
                <Route path="/security/audit" component={AuditScreen} />
                <Route path="/security/why" component={WhyScreen} />
                <Route path="/console/rest" component={RestConsole} />
                <Route path="/console/graphql" component={GraphQLConsole} />
                <Route>
                  <Empty
                    icon={Compass}
                    title="There is no such screen"
                    action={<ButtonLink to="/">Go to the dashboard</ButtonLink>}
                  />
                </Route>
              </Switch>
            </Suspense>
          </ErrorBoundary>
        </main>
      </div>
    </SchemaContext>
  );
}
