import { Plus, TextCursorInput } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { kindLabel, type LocalAttribute, type Type } from '../api/schema';
import { Button } from '../ui/button';
import { Badge, Empty } from '../ui/feedback';
import { onRowClick, Table } from '../ui/table';
import { AttributeDialog, FLAGS } from './attribute-dialog';

export function LocalAttributesTab({ type }: { type: Type }): ReactNode {
  const [editing, setEditing] = useState<LocalAttribute | 'new'>();
  return (
    <div className="dialog-body">
      <div className="row">
        <p className="muted grow">
          Values that each {type.name} holds. To serve a new one, add it to a view.
        </p>
        <Button icon={Plus} tone="primary" onClick={() => setEditing('new')}>
          Add attribute
        </Button>
      </div>
      {type.localAttributes.length === 0 ? (
        <Empty icon={TextCursorInput} title="No attributes of its own">
          Every object already has an id, a name, an owner and its dates.
        </Empty>
      ) : (
        <Table columns={['Name', 'Kind', 'Format', 'Default', 'Flags']}>
          {type.localAttributes.map((attribute) => (
            <tr
              key={attribute.id}
              {...(!attribute.isBuiltIn && {
                className: 'opens',
                onClick: onRowClick(() => setEditing(attribute)),
              })}
            >
              <td title={attribute.description ?? undefined}>
                {attribute.isBuiltIn ? (
                  attribute.name
                ) : (
                  <button type="button" className="link" onClick={() => setEditing(attribute)}>
                    {attribute.name}
                  </button>
                )}
              </td>
              <td>{kindLabel(attribute)}</td>
              <td className="mono">{attribute.format ?? attribute.readFunction}</td>
              <td className="mono">{attribute.defaultValue}</td>
              <td>
                <Flags attribute={attribute} />
              </td>
            </tr>
          ))}
        </Table>
      )}
      {editing && (
        <AttributeDialog
          type={type}
          attribute={editing === 'new' ? undefined : editing}
          onClose={() => setEditing(undefined)}
        />
      )}
    </div>
  );
}

export function Flags({ attribute }: { attribute: LocalAttribute }): ReactNode {
  return (
    <span className="badges">
      {FLAGS.filter(({ key }) => attribute[key]).map(({ key, label }) => (
        <Badge key={key} tone="info">
          {label}
        </Badge>
      ))}
      {attribute.isBuiltIn && <Badge>Built in</Badge>}
    </span>
  );
}
