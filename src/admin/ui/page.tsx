import { ChevronLeft, ChevronRight, Search } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { IconButton } from './button';
import { formatNumber } from './format';

interface PageProps {
  readonly title: string;
  readonly subtitle?: ReactNode;
  readonly actions?: ReactNode;
  /** Its content fills the window and scrolls by itself. */
  readonly fills?: boolean;
  readonly children: ReactNode;
}

export function Page({ title, subtitle, actions, fills, children }: PageProps): ReactNode {
  useEffect(() => void (document.title = `${title} · Schemagate`), [title]);
  return (
    <div className={`page ${fills ? 'fills' : ''}`}>
      <header>
        <div className="titles">
          <h1>{title}</h1>
          {subtitle && <p>{subtitle}</p>}
        </div>
        <div className="row">{actions}</div>
      </header>
      {children}
    </div>
  );
}

export function Card({
  title,
  actions,
  children,
}: {
  title: string;
  actions?: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <section className="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {actions}
      </header>
      {children}
    </section>
  );
}

/** The text of an input whose changes are reported once the typing pauses. */
export function useSettledText(
  value: string,
  onChange: (value: string) => void,
): [string, (text: string) => void] {
  const [typed, setTyped] = useState<string>();
  const report = useEffectEvent((text: string) => {
    onChange(text);
    setTyped(undefined);
  });
  useEffect(() => {
    if (typed === undefined) return;
    const timer = setTimeout(() => report(typed), 250);
    return () => clearTimeout(timer);
  }, [typed]);
  return [typed ?? value, setTyped];
}

/** The key `/` leads to the first one of a screen. */
export function SearchBox({
  label,
  value,
  onChange,
}: {
  label: string;
  value: string;
  onChange: (value: string) => void;
}): ReactNode {
  const [text, setTyped] = useSettledText(value, onChange);
  return (
    <div className="search">
      <Search size={15} />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        maxLength={200}
        value={text}
        onChange={(event) => setTyped(event.target.value)}
      />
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
