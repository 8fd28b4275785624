import { Plus, SquareFunction } from 'lucide-react';
import type { ReactNode } from 'react';
import { isHook, type Type, useSchema } from '../api/schema';
import { setParameters, useParameters } from '../state/url';
import { Button } from '../ui/button';
import { useLeave } from '../ui/dialog';
import { Empty } from '../ui/feedback';
import { MethodForm } from './method-form';

/** Without a type, it shows the global methods. */
export function MethodsTab({ type }: { type?: Type }): ReactNode {
  const { globalMethods } = useSchema();
  const leave = useLeave();
  const chosen = useParameters().get('method');
  const methods = type?.methods ?? globalMethods;
  const method = chosen === 'new' ? undefined : (methods.find(({ id }) => id === chosen) ?? methods[0]);
  const open = (id: string): void => leave(() => setParameters({ method: id }));
  return (
    <div className="split">
      <nav className="list" aria-label="Methods">
        <Button icon={Plus} onClick={() => open('new')}>
          Add method
        </Button>
        {methods.map((one) => (
          <button
            key={one.id}
            type="button"
            aria-current={one === method}
            onClick={() => one !== method && open(one.id)}
          >
            <span className="clip grow">{one.name}</span>
            <span className="note">
              {type && one.declaredBy !== type.name
                ? one.declaredBy
                : isHook(one)
                  ? 'hook'
                  : one.isPrivate
                    ? 'private'
                    : one.httpVerb}
            </span>
          </button>
        ))}
      </nav>
      {method || chosen === 'new' ? (
        <MethodForm key={method?.id ?? 'new'} type={type} method={method} />
      ) : (
        <Empty icon={SquareFunction} title="No methods">
          A method is a script with its own endpoint.
          {type && ' One called onCreate, onSave or onDelete runs on each such change.'}
        </Empty>
      )}
    </div>
  );
}
