import type { KeyboardEvent, ReactNode } from 'react';

interface Props {
  readonly tabs: readonly { readonly key: string; readonly label: string; readonly count?: number }[];
  readonly current: string;
  readonly onChange: (key: string) => void;
}

export function Tabs({ tabs, current, onChange }: Props): ReactNode {
  function move({ key, target, currentTarget }: KeyboardEvent): void {
    const buttons = [...currentTarget.children] as HTMLElement[];
    const index = buttons.indexOf(target as HTMLElement);
    const next = { ArrowLeft: index - 1, ArrowRight: (index + 1) % buttons.length, Home: 0, End: -1 }[key];
    if (next === undefined) return;
    buttons.at(next)?.focus();
    buttons.at(next)?.click();
  }
  return (
    <div className="tabs" role="tablist" onKeyDown={move}>
      {tabs.map(({ key, label, count }) => (
        <button
          key={key}
          type="button"
          role="tab"
          aria-selected={key === current}
          tabIndex={key === current ? 0 : -1}
          onClick={() => key !== current && onChange(key)}
        >
          {label}
          {count !== undefined && <span className="count">{count}</span>}
        </button>
      ))}
    </div>
  );
}
