import { type ReactNode, useEffect } from 'react';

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
