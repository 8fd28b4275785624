import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { isNumeric, isSortable } from '../api/attributes';
import { type Attribute, kindLabel } from '../api/schema';
import { pageSize } from '../state/settings';
import { useStore } from '../state/store';
import { pageIn, setParameters, useParameters } from '../state/url';
import { Select } from '../ui/inputs';
import { Pager } from '../ui/table';

export function usePageSize(): number {
  return useStore(pageSize);
}

/** Each press goes on: ascending, descending, unsorted. */
export function SortHeader({ name, attribute }: { name: string; attribute?: Attribute }): ReactNode {
  const parameters = useParameters();
  const common = {
    className: attribute && isNumeric(attribute) ? 'number' : '',
    title: attribute && kindLabel(attribute),
  };
  if (!attribute || !isSortable(attribute)) return <th {...common}>{name}</th>;
  const order =
    parameters.get('sort') !== name
      ? undefined
      : parameters.get('order') === 'desc'
        ? 'descending'
        : 'ascending';
  const next =
    order === 'descending' ? { sort: null, order: null } : { sort: name, order: order ? 'desc' : null };
  return (
    <th {...common} aria-sort={order}>
      <button type="button" onClick={() => setParameters({ ...next, page: null })}>
        {name}
        {order && (order === 'ascending' ? <ArrowUp size={13} /> : <ArrowDown size={13} />)}
      </button>
    </th>
  );
}

export function TablePager({ total }: { total: number }): ReactNode {
  const size = usePageSize();
  return (
    <Pager
      page={pageIn(useParameters())}
      size={size}
      total={total}
      onChange={(page) => setParameters({ page: page > 1 ? page : null })}
    >
      <Select
        aria-label="Rows on a page"
        value={String(size)}
        options={['25', '50', '100'].map((rows) => [rows, `${rows} rows`] as const)}
        onChange={(rows) => {
          pageSize.set(Number(rows));
          setParameters({ page: null });
        }}
      />
    </Pager>
  );
}
