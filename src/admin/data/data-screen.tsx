import { Table2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, Redirect, useLocation, useParams } from 'wouter';
import { useSearch } from 'wouter/use-browser-location';
import { useAdmin } from '../api/queries';
import { familyOf, findType, useSchema } from '../api/schema';
import { ButtonLink } from '../ui/button';
import { Empty } from '../ui/feedback';
import { formatNumber, matches } from '../ui/format';
import { Input } from '../ui/inputs';
import { ObjectDialog } from './object-dialog';
import { TypePage } from './type-page';

export function DataScreen(): ReactNode {
  const schema = useSchema();
  const params = useParams<{ type?: string; id?: string }>();
  const [, navigate] = useLocation();
  const search = useSearch();
  const [text, setText] = useState('');
  const counts = useAdmin('counts').data?.objects;
  const type = findType(schema, params.type);
  if (!params.type)
    return (
      <Redirect replace to={`/data/${schema.types.find(({ isBuiltIn }) => !isBuiltIn)?.name ?? 'User'}`} />
    );
  if (params.type === 'ResourceAccess') return <Redirect replace to="/security/grants" />;
  const listed = schema.types.filter(
    ({ name, isBuiltIn, isAbstract }) => matches(name, text) && !(isBuiltIn && isAbstract),
  );
  return (
    <div className="split data">
      <nav className="list" aria-label="Types">
        <Input
          type="search"
          aria-label="Filter types"
          placeholder="Filter types"
          value={text}
          onChange={setText}
        />
        {[false, true].map((builtIn) => {
          const types = listed.filter(({ isBuiltIn }) => isBuiltIn === builtIn);
          return (
            types.length > 0 && (
              <div key={String(builtIn)} className="list">
                <h2>{builtIn ? 'Built in' : 'Types'}</h2>
                {types.map((one) => (
                  <Link
                    key={one.id}
                    to={`/data/${one.name}`}
                    aria-label={one.name}
                    aria-current={one === type ? 'page' : undefined}
                  >
                    <span className="clip grow">{one.name}</span>
                    <span className="note">
                      {counts &&
                        formatNumber(
                          familyOf(schema, one).reduce((sum, { name }) => sum + (counts[name] ?? 0), 0),
                        )}
                    </span>
                  </Link>
                ))}
              </div>
            )
          );
        })}
      </nav>
      {type ? (
        <TypePage key={type.id} type={type} />
      ) : (
        <Empty
          icon={Table2}
          title={`There is no type ${params.type}`}
          action={<ButtonLink to="/schema">Open the schema</ButtonLink>}
        />
      )}
      {type && params.id && (
        <ObjectDialog
          key={`${type.id} ${params.id}`}
          type={type}
          id={params.id === 'new' ? undefined : params.id}
          onClose={() => navigate(`/data/${type.name}${search}`)}
        />
      )}
    </div>
  );
}
