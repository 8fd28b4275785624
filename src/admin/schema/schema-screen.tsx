import { ReactFlowProvider } from '@xyflow/react';
import { Cable, Network, Plus, SquareFunction } from 'lucide-react';
import type { ReactNode } from 'react';
import { Route, Switch, useLocation } from 'wouter';
import { useAdmin } from '../api/queries';
import { findType, useSchema } from '../api/schema';
import { showsBuiltInTypes } from '../state/settings';
import { useStore } from '../state/store';
import { useParameters } from '../state/url';
import { Button, ButtonLink } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Empty, Loaded, Notice } from '../ui/feedback';
import { Page } from '../ui/page';
import { Diagram } from './diagram/diagram';
import { drawnTypesOf } from './diagram/graph';
import { MethodsTab } from './methods-tab';
import { RelationshipDialog } from './relationship-dialog';
import { TypeDialog } from './type-dialog';
import { TypeSettingsDialog } from './type-settings-dialog';

export default function SchemaScreen(): ReactNode {
  const schema = useSchema();
  const positions = useAdmin('diagram');
  const isEmpty = drawnTypesOf(schema, useStore(showsBuiltInTypes)).length === 0;
  const newType = (
    <ButtonLink icon={Plus} tone="primary" to="/schema/new-type">
      New type
    </ButtonLink>
  );
  return (
    <Page
      title="Schema"
      fills
      actions={
        <>
          <ButtonLink icon={SquareFunction} to="/schema/methods">
            Global methods
          </ButtonLink>
          <ButtonLink icon={Cable} to="/schema/new-relationship">
            New relationship
          </ButtonLink>
          {newType}
        </>
      }
    >
      <Dialogs />
      {isEmpty ? (
        <div className="card grow centered">
          <Empty
            icon={Network}
            title="No types yet"
            action={
              <div className="row">
                <Button onClick={() => showsBuiltInTypes.set(true)}>Show the built-in types</Button>
                <ButtonLink tone="primary" to="/schema/new-type">
                  Create the first type
                </ButtonLink>
              </div>
            }
          >
            A type has attributes, views and methods. Its endpoints are live at once, and closed to all but
            admins.
          </Empty>
        </div>
      ) : (
        <Loaded query={positions}>
          {(saved) => (
            <ReactFlowProvider>
              <Diagram saved={saved} />
            </ReactFlowProvider>
          )}
        </Loaded>
      )}
    </Page>
  );
}

function Dialogs(): ReactNode {
  const schema = useSchema();
  const [, navigate] = useLocation();
  const parameters = useParameters();
  const close = (): void => navigate('/schema');
  return (
    <Switch>
      <Route path="/schema/new-type">
        <TypeSettingsDialog onClose={close} />
      </Route>
      <Route path="/schema/types/:name/:tab?">
        {({ name, tab }) => {
          const type = findType(schema, name);
          return type ? (
            <TypeDialog key={type.id} type={type} tab={tab} onClose={close} />
          ) : (
            <Notice tone="warning">There is no type {name}.</Notice>
          );
        }}
      </Route>
      <Route path="/schema/new-relationship">
        <RelationshipDialog
          source={parameters.get('source')}
          target={parameters.get('target')}
          onClose={close}
        />
      </Route>
      <Route path="/schema/relationships/:id">
        {({ id }) => {
          const relationship = schema.relationships.find((one) => one.id === id && !one.isBuiltIn);
          return relationship ? (
            <RelationshipDialog key={id} relationship={relationship} onClose={close} />
          ) : (
            <Notice tone="warning">There is no such relationship.</Notice>
          );
        }}
      </Route>
      <Route path="/schema/methods">
        <Dialog title="Global methods" subtitle="Scripts that belong to no type." size="huge" onClose={close}>
          <MethodsTab />
        </Dialog>
      </Route>
    </Switch>
  );
}
