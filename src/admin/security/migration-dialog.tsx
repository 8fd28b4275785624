import { useQuery } from '@tanstack/react-query';
import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { graphql } from '../api/client';
import { refresh } from '../api/queries';
import { useAction } from '../ui/action';
import { Dialog } from '../ui/dialog';
import { Empty, Loaded, Notice } from '../ui/feedback';
import { Form } from '../ui/form';
import { counted } from '../ui/format';
import { Table } from '../ui/table';
import { toast } from '../ui/toast';

const CHANGES = {
  PUBLIC: 'Becomes visible to everyone',
  AUTHENTICATED: 'Becomes visible to authenticated users',
  SPLIT: 'Is split in two: one visible to everyone, and one to authenticated users',
};

interface Change {
  readonly id: string;
  readonly signature: string;
  readonly change: keyof typeof CHANGES;
}

async function migrate(dryRun: boolean): Promise<Change[]> {
  const mutation = 'mutation ($dryRun: Boolean) { migrateGrants(dryRun: $dryRun) { id signature change } }';
  return (await graphql<{ migrateGrants: Change[] }>(mutation, { dryRun })).migrateGrants;
}

export function MigrationDialog({ onClose }: { onClose: () => void }): ReactNode {
  const action = useAction();
  const preview = useQuery({ queryKey: ['migration'], queryFn: () => migrate(true), gcTime: 0 });
  const count = preview.data?.length ?? 0;
  async function run(): Promise<void> {
    toast(`Migrated ${counted((await migrate(false)).length, 'grant')}`);
    onClose();
    await refresh();
  }
  return (
    <Dialog
      title="Migrate grants"
      subtitle="Makes each used grant readable by those whom its verbs are ticked for."
      onClose={onClose}
    >
      <Form
        action={action}
        onSubmit={run}
        onCancel={onClose}
        submit={count > 0 ? `Migrate ${counted(count, 'grant')}` : 'Migrate'}
        canSubmit={count > 0}
      >
        <Loaded query={preview}>
          {(changes) =>
            changes.length === 0 ? (
              <Empty icon={CircleCheck} title="Nothing to migrate">
                Grants that are unused, or shared with users or groups, are left as they are.
              </Empty>
            ) : (
              <Table label="Preview" columns={['Signature', 'Change']}>
                {changes.map(({ id, signature, change }) => (
                  <tr key={id}>
                    <td className="mono">{signature}</td>
                    <td className="wrap">{CHANGES[change]}</td>
                  </tr>
                ))}
              </Table>
            )
          }
        </Loaded>
        {count > 0 && (
          <Notice tone="warning">Callers who could not read these grants will then pass the gate.</Notice>
        )}
      </Form>
    </Dialog>
  );
}
