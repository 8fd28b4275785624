import { Cable, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { savePart } from '../api/change-schema';
import { type Relationship, type RemoteAttribute, type Type, useSchema } from '../api/schema';
import { useAction } from '../ui/action';
import { Button } from '../ui/button';
import { useUnsaved } from '../ui/dialog';
import { Badge, Empty } from '../ui/feedback';
import { Input } from '../ui/inputs';
import { Table } from '../ui/table';
import { toast } from '../ui/toast';
import { RelationshipDialog } from './relationship-dialog';

export function RemoteAttributesTab({ type }: { type: Type }): ReactNode {
  const { relationships } = useSchema();
  const [editing, setEditing] = useState<Relationship | 'new'>();
  return (
    <div className="dialog-body">
      <div className="row">
        <p className="muted grow">
          Each relationship puts an attribute on both of its types. A rename keeps the links.
        </p>
        <Button icon={Plus} tone="primary" onClick={() => setEditing('new')}>
          Add relationship
        </Button>
      </div>
      {type.remoteAttributes.length === 0 ? (
        <Empty icon={Cable} title="No relationships">
          Add one here, or drag from one type to another in the diagram.
        </Empty>
      ) : (
        <Table columns={['Name', 'Holds', 'Relationship', '']}>
          {type.remoteAttributes.map((attribute) => {
            const relationship = relationships.find(({ id }) => id === attribute.relationship.id);
            const isOwn = relationship?.isBuiltIn === false;
            const text =
              relationship &&
              `${relationship.source} ${relationship.relationshipType} ${relationship.target}`;
            return (
              <tr key={`${attribute.relationship.id}${attribute.isOutgoing}`}>
                <td className="rename">{isOwn ? <Rename attribute={attribute} /> : attribute.name}</td>
                <td>
                  {attribute.toMany ? 'Many' : 'One'}{' '}
                  <Link to={`/schema/types/${attribute.relatedType}/remote`}>{attribute.relatedType}</Link>
                </td>
                <td>
                  {isOwn ? (
                    <button type="button" className="link" onClick={() => setEditing(relationship)}>
                      {text}
                    </button>
                  ) : (
                    text
                  )}
                </td>
                <td>
                  <span className="badges">
                    <Badge>{attribute.isOutgoing ? 'Outgoing' : 'Incoming'}</Badge>
                    {!isOwn && <Badge>Built in</Badge>}
                    {isOwn && relationship.permissionPropagation !== 'NONE' && (
                      <Badge tone="warning">Passes rights</Badge>
                    )}
                  </span>
                </td>
              </tr>
            );
          })}
        </Table>
      )}
      {editing && (
        <RelationshipDialog
          source={type.name}
          relationship={editing === 'new' ? undefined : editing}
          onClose={() => setEditing(undefined)}
        />
      )}
    </div>
  );
}

function Rename({
  attribute: { name, isOutgoing, relationship },
}: {
  attribute: RemoteAttribute;
}): ReactNode {
  const [typed, setTyped] = useState<string>();
  const action = useAction();
  const isDirty = typed !== undefined && typed !== name;
  useUnsaved(isDirty);
  async function save(): Promise<void> {
    await savePart('Relationship', relationship.id, { [isOutgoing ? 'targetName' : 'sourceName']: typed });
    toast(`Renamed ${name} to ${typed}`);
    setTyped(undefined);
  }
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        if (isDirty) action.run(save);
      }}
    >
      <div className="row">
        <Input
          className="grow"
          aria-label={`Name of ${name}`}
          aria-invalid={isDirty && action.error !== undefined}
          required
          value={typed ?? name}
          onChange={setTyped}
        />
        {isDirty && (
          <Button type="submit" tone="primary" isBusy={action.isBusy}>
            Rename
          </Button>
        )}
      </div>
      {isDirty && action.error && (
        <p className="field-error" role="alert">
          {action.error.message}
        </p>
      )}
    </form>
  );
}
