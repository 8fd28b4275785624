import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { deletePart, savePart } from '../api/change-schema';
import { readList } from '../api/objects';
import { PERMISSIONS, type Type, typeNamed, useSchema } from '../api/schema';
import { RIGHTS } from '../api/server-constants';
import { RightsTable } from '../security/rights-table';
import { Dialog } from '../ui/dialog';
import { Loaded } from '../ui/feedback';

export function TypeGrantsDialog({ type, onClose }: { type: Type; onClose: () => void }): ReactNode {
  const schema = useSchema();
  const ids = type.grants.map(({ principal }) => principal);
  const principals = useQuery({
    queryKey: ['principals', ids],
    queryFn: () =>
      readList(typeNamed(schema, 'Principal'), 'id type name', {
        where: { id: { in: ids } },
        limit: ids.length,
      }),
    placeholderData: (earlier) => earlier,
  });
  const grantsOf = (id: string): Type['grants'] => type.grants.filter(({ principal }) => principal === id);
  return (
    <Dialog
      title={`Type grants of ${type.name}`}
      subtitle="Rights on every object of the type. A subtype uses them unless it has its own."
      onClose={onClose}
    >
      <div className="dialog-body">
        <Loaded query={principals}>
          {(found) => (
            <RightsTable
              entries={found.map((principal) => ({
                principal,
                allowed: RIGHTS.filter((right) =>
                  grantsOf(principal.id).some(({ permissions }) => permissions.includes(PERMISSIONS[right])),
                ),
              }))}
              whenEmpty="Nobody has rights on all objects of this type."
              onChange={async ({ id: principal }, allowed) => {
                const grants = [...grantsOf(principal)];
                if (allowed)
                  await savePart('Grant', grants.shift()?.id, {
                    schemaType: type.id,
                    principal,
                    permissions: allowed.map((right) => PERMISSIONS[right]),
                  });
                for (const { id } of grants) await deletePart('Grant', id);
              }}
            />
          )}
        </Loaded>
      </div>
    </Dialog>
  );
}
