import { useQuery } from '@tanstack/react-query';
import { Inbox, RefreshCw, SearchX, Share2, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { useSearch } from 'wouter/use-browser-location';
import { isNumeric, isSortable } from '../api/attributes';
import { labelOf, readPage, type Ref, type Row, searchFilter, selectionOf } from '../api/objects';
import { refresh } from '../api/queries';
import { isA, type Type, useSchema } from '../api/schema';
import { AccessDialog } from '../security/access-dialog';
import { pageIn, setParameters, useParameters } from '../state/url';
import { useAction } from '../ui/action';
import { Button, IconButton } from '../ui/button';
import { Empty, Loaded } from '../ui/feedback';
import { toggled } from '../ui/format';
import { Checkbox } from '../ui/inputs';
import { SearchBox } from '../ui/search-box';
import { onRowClick } from '../ui/table';
import { Cell, LINKS_IN_CELL } from './cell';
import { ColumnChooser, useColumns } from './columns';
import { deleteObjects } from './delete-objects';
import { conditionsIn, FilterBar, whereOf } from './filters';
import { SortHeader, TablePager, usePageSize } from './table-parts';

export function ObjectTable({ type }: { type: Type }): ReactNode {
  const schema = useSchema();
  const parameters = useParameters();
  const search = useSearch();
  const [, navigate] = useLocation();
  const action = useAction('toast');
  const [ticked, setTicked] = useState<readonly string[]>([]);
  const [sharing, setSharing] = useState<Ref>();
  const columns = useColumns(type);
  const limit = usePageSize();
  const text = parameters.get('q') ?? '';
  const conditions = conditionsIn(parameters, type);
  const sort = type.attributes.filter(isSortable).find(({ name }) => name === parameters.get('sort'));
  const filters = [searchFilter(type.attributes, text) ?? [], conditions.map(whereOf)].flat();
  const options = {
    where: filters.length > 0 ? { AND: filters } : undefined,
    orderBy: sort && [{ [sort.name]: parameters.get('order') === 'desc' ? 'DESC' : 'ASC' }],
    limit,
    offset: (pageIn(parameters) - 1) * limit,
  };
  const selection = selectionOf(schema, type, columns, LINKS_IN_CELL + 1);
  const page = useQuery({
    queryKey: ['objects', type.name, selection, options],
    queryFn: () => readPage(type, selection, options),
    placeholderData: (earlier) => earlier,
  });
  // Only what is on the screen can be deleted.
  const chosen = page.data?.rows.filter(({ id }) => ticked.includes(id)) ?? [];
  const pathOf = ({ id }: Row): string => `/data/${type.name}/${id}${search}`;

  return (
    <>
      <div className="row wrapping">
        <SearchBox label="Search" value={text} onChange={(q) => setParameters({ q, page: null })} />
        <FilterBar type={type} conditions={conditions} />
        <span className="grow" />
        {chosen.length > 0 && (
          <Button
            icon={Trash2}
            tone="danger"
            onClick={() => action.run(() => deleteObjects(schema, type, chosen))}
          >
            Delete {chosen.length}
          </Button>
        )}
        <ColumnChooser type={type} />
        <IconButton icon={RefreshCw} label="Refresh" onClick={() => void refresh()} />
      </div>
      <Loaded query={page}>
        {({ rows, total }) => (
          <div className={`card table-card ${page.isPlaceholderData ? 'stale' : ''}`}>
            <div className="scroller" key={options.offset}>
              <table aria-label={type.name}>
                <thead>
                  <tr>
                    <th className="narrow">
                      <Checkbox
                        aria-label="Select all"
                        value={chosen.length > 0 && chosen.length === rows.length}
                        onChange={(all) => setTicked(all ? rows.map(({ id }) => id) : [])}
                      />
                    </th>
                    <th className="narrow">id</th>
                    {columns.map((attribute) => (
                      <SortHeader key={attribute.name} name={attribute.name} attribute={attribute} />
                    ))}
                    <th className="actions" />
                  </tr>
                </thead>
                <tbody>
                  {rows.map((row) => (
                    <tr key={row.id} className="opens" onClick={onRowClick(() => navigate(pathOf(row)))}>
                      <td className="narrow">
                        <Checkbox
                          aria-label={`Select ${labelOf(schema, row)}`}
                          value={ticked.includes(row.id)}
                          onChange={(isIn) => setTicked(toggled(ticked, row.id, isIn))}
                        />
                      </td>
                      <td className="narrow">
                        <Link
                          className="mono"
                          to={pathOf(row)}
                          title={row.id}
                          aria-label={`Open ${labelOf(schema, row)}`}
                        >
                          …{row.id.slice(-6)}
                        </Link>
                      </td>
                      {columns.map((attribute) => (
                        <td key={attribute.name} className={isNumeric(attribute) ? 'number' : ''}>
                          <Cell attribute={attribute} value={row[attribute.name]} />
                        </td>
                      ))}
                      <td className="actions">
                        <IconButton
                          icon={Share2}
                          label={`Access to ${labelOf(schema, row)}`}
                          onClick={() => setSharing(row)}
                        />
                      </td>
                    </tr>
                  ))}
                </tbody>
              </table>
              {total === 0 &&
                (filters.length > 0 ? (
                  <Empty
                    icon={SearchX}
                    title="Nothing matches"
                    action={
                      <Button onClick={() => setParameters({ q: null, filter: null })}>
                        Clear the filters
                      </Button>
                    }
                  />
                ) : (
                  <Empty icon={Inbox} title={`No ${type.name} objects yet`}>
                    {type.isAbstract
                      ? 'The type is abstract, so its objects are those of its subtypes.'
                      : isA(schema, type, 'File')
                        ? 'Upload some here, or POST a form to /structr/upload.'
                        : `Create one here, import a CSV file, or POST to /${type.name}.`}
                  </Empty>
                ))}
            </div>
            <TablePager total={total} />
          </div>
        )}
      </Loaded>
      {sharing && <AccessDialog object={sharing} onClose={() => setSharing(undefined)} />}
    </>
  );
}
