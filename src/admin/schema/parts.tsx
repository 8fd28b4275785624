import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { deletePart } from '../api/change-schema';
import type { Problem } from '../api/client';
import type { Action } from '../ui/action';
import { Button } from '../ui/button';
import { confirm } from '../ui/confirm';
import { toast } from '../ui/toast';

export function isNameProblem({ token }: Problem): boolean {
  return ['invalid_name', 'reserved_name', 'already_taken', 'name_clash', 'grant_would_widen'].includes(
    token,
  );
}

interface Props {
  readonly action: Action;
  readonly part: Parameters<typeof deletePart>[0];
  readonly id: string;
  readonly what: string;
  readonly onDeleted: () => void;
  /** What follows from it. If stored data would go too, the server says so in a second question. */
  readonly children: ReactNode;
}

export function DeleteButton({ action, part, id, what, onDeleted, children }: Props): ReactNode {
  async function remove(): Promise<void> {
    await confirm({ title: `Delete ${what}?`, body: children, action: 'Delete' });
    await deletePart(part, id);
    toast(`Deleted ${what}`);
    onDeleted();
  }
  return (
    <Button icon={Trash2} className="button quiet destructive" onClick={() => action.run(remove)}>
      Delete
    </Button>
  );
}
