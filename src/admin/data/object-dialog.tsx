import { useQuery } from '@tanstack/react-query';
import { SearchX, Share2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { labelOf, readOne, type Row, selectionOf } from '../api/objects';
import { findType, type Type, useSchema } from '../api/schema';
import { AccessDialog } from '../security/access-dialog';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Empty, Loaded } from '../ui/feedback';
import { LINKS_IN_FORM } from './links-input';
import { ObjectForm } from './object-form';

interface Props {
  readonly type: Type;
  /** Without it, an object is created. */
  readonly id?: string;
  readonly onClose: () => void;
}

export function ObjectDialog({ type, id, onClose }: Props): ReactNode {
  if (id) return <StoredObjectDialog type={type} id={id} onClose={onClose} />;
  return (
    <Dialog title={`New ${type.name}`} size="drawer" onClose={onClose}>
      <ObjectForm type={type} onClose={onClose} />
    </Dialog>
  );
}

function StoredObjectDialog({ type, id, onClose }: Required<Props>): ReactNode {
  const schema = useSchema();
  const [isSharing, setSharing] = useState(false);
  const query = useQuery({
    queryKey: ['object', id, type.name],
    gcTime: 0,
    async queryFn(): Promise<{ object: Row; ownType: Type } | null> {
      // It may be of a subtype, which has more attributes.
      const ownType = findType(schema, (await readOne(type, 'type', id))?.type);
      const object =
        ownType &&
        (await readOne(ownType, selectionOf(schema, ownType, ownType.attributes, LINKS_IN_FORM + 1), id));
      return object && ownType ? { object, ownType } : null;
    },
  });
  const object = query.data?.object;
  return (
    <Dialog
      title={object ? labelOf(schema, object) : type.name}
      subtitle={object && `${object.type} ${id}`}
      size="drawer"
      onClose={onClose}
      actions={
        object && (
          <Button icon={Share2} onClick={() => setSharing(true)}>
            Access
          </Button>
        )
      }
    >
      <Loaded query={query}>
        {(found) =>
          found ? (
            <ObjectForm type={found.ownType} object={found.object} onClose={onClose} />
          ) : (
            <Empty icon={SearchX} title="There is no such object" />
          )
        }
      </Loaded>
      {isSharing && object && <AccessDialog object={object} onClose={() => setSharing(false)} />}
    </Dialog>
  );
}
