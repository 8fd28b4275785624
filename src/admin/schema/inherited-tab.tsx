import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { isLocal, kindLabel, type Type } from '../api/schema';
import { Badge } from '../ui/feedback';
import { Table } from '../ui/table';
import { Flags } from './local-attributes-tab';

export function InheritedTab({ type }: { type: Type }): ReactNode {
  const attributes = type.inheritedAttributes.toSorted(
    (a, b) => Number(a.declaredBy === 'Node') - Number(b.declaredBy === 'Node'),
  );
  return (
    <div className="dialog-body">
      <p className="muted">These are changed where they come from. Node stands for what every object has.</p>
      <Table columns={['Name', 'Kind', 'Origin', 'Flags']}>
        {attributes.map((attribute) => (
          <tr key={attribute.name}>
            <td>{attribute.name}</td>
            <td>{kindLabel(attribute)}</td>
            <td>
              {attribute.declaredBy === 'Node' ? (
                'Node'
              ) : (
                <Link
                  to={`/schema/types/${attribute.declaredBy}/${isLocal(attribute) ? 'attributes' : 'remote'}`}
                >
                  {attribute.declaredBy}
                </Link>
              )}
            </td>
            <td>
              {isLocal(attribute) ? (
                <Flags attribute={attribute} />
              ) : (
                attribute.declaredBy === 'Node' && <Badge>Built in</Badge>
              )}
            </td>
          </tr>
        ))}
      </Table>
    </div>
  );
}
