import { KeyRound, Plus, WandSparkles } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { pageIn, setParameters, useParameters } from '../state/url';
import { Button } from '../ui/button';
import { Empty, Loaded } from '../ui/feedback';
import { matches } from '../ui/format';
import { Checkbox } from '../ui/inputs';
import { Page } from '../ui/page';
import { SearchBox } from '../ui/search-box';
import { GrantDialog } from './grant-dialog';
import { GrantTable } from './grant-table';
import { useGrants } from './grants';
import { MigrationDialog } from './migration-dialog';

export function GrantsScreen(): ReactNode {
  const parameters = useParameters();
  const grants = useGrants();
  const [open, setOpen] = useState<'new' | 'migration'>();
  const close = (): void => setOpen(undefined);
  const text = parameters.get('q') ?? '';
  const usedOnly = parameters.has('used');
  return (
    <Page
      title="Resource Access Grants"
      subtitle="A grant opens an endpoint for the ticked verbs, to the callers who can read the grant."
      fills
      actions={
        <>
          <Button icon={WandSparkles} onClick={() => setOpen('migration')}>
            Migrate grants…
          </Button>
          <Button icon={Plus} tone="primary" onClick={() => setOpen('new')}>
            New grant
          </Button>
        </>
      }
    >
      <div className="row loose">
        <SearchBox
          label="Filter by signature"
          value={text}
          onChange={(q) => setParameters({ q, page: null })}
        />
        <Checkbox value={usedOnly} onChange={(used) => setParameters({ used: used ? 1 : null, page: null })}>
          Show only used grants
        </Checkbox>
      </div>
      <Loaded query={grants}>
        {(all) =>
          all.length === 0 ? (
            <div className="card grow centered">
              <Empty icon={KeyRound} title="No grants yet">
                Only admins can use the APIs. Add a grant here, or send a request and add it from the denial.
              </Empty>
            </div>
          ) : (
            <GrantTable
              grants={all.filter(
                ({ signature, flags }) => matches(signature, text) && (flags !== 0 || !usedOnly),
              )}
              page={pageIn(parameters)}
            />
          )
        }
      </Loaded>
      {open === 'new' && <GrantDialog onClose={close} />}
      {open === 'migration' && <MigrationDialog onClose={close} />}
    </Page>
  );
}
