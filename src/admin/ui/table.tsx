import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent } from 'react';
import { IconButton } from './button';
import { formatNumber } from './format';

interface TableProps {
  readonly label?: string;
  readonly columns: readonly string[];
  /** Its rows. */
  readonly children: ReactNode;
}

/** A plain table in a dialog. */
export function Table({ label, columns, children }: TableProps): ReactNode {
  return (
    <div className="table-frame">
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column}>{column}</th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

interface PagerProps {
  readonly page: number;
  readonly size: number;
  readonly total: number;
  readonly onChange: (page: number) => void;
  readonly children?: ReactNode;
}

export function Pager({ page, size, total, onChange, children }: PagerProps): ReactNode {
  const last = Math.max(1, Math.ceil(total / size));
  const stepBack = useEffectEvent(() => onChange(last));
  // The last page may have been emptied.
  useEffect(() => void (page > last && stepBack()), [page, last]);
  const [from, to] = [Math.min(total, (page - 1) * size + 1), Math.min(total, page * size)].map(formatNumber);
  return (
    <nav className="pager" aria-label="Pages">
      <span className="grow">
        {from}–{to} of {formatNumber(total)}
      </span>
      {children}
      <IconButton
        icon={ChevronLeft}
        label="Previous page"
        disabled={page <= 1}
        onClick={() => onChange(page - 1)}
      />
      <span>
        Page {formatNumber(page)} of {formatNumber(last)}
      </span>
      <IconButton
        icon={ChevronRight}
        label="Next page"
        disabled={page >= last}
        onClick={() => onChange(page + 1)}
      />
    </nav>
  );
}

/** For a table row that opens on a click, unless the click was on a control or selected text. */
export function onRowClick(open: () => void): React.MouseEventHandler {
  return ({ target }) => {
    if (!(target as Element).closest('a, button, input, label') && getSelection()?.isCollapsed !== false)
      open();
  };
}
