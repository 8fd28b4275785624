import { LogOut, Search, UserRound } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { Link, useLocation } from 'wouter';
import logo from '../logo.svg';
import { useAction } from '../ui/action';
import { IconButton } from '../ui/button';
import { Palette } from './palette';
import { SECTIONS } from './screens';
import { signOut } from './sign-in';

export function Sidebar({ userName }: { userName: string }): ReactNode {
  const [current] = useLocation();
  const [isJumping, setJumping] = useState(false);
  const action = useAction('toast');
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      // GraphiQL has shortcuts of its own.
      if (event.defaultPrevented || document.querySelector('dialog[open], .graphiql:focus-within')) return;
      const isTyping = (event.target as Element).closest('input, textarea, select, [contenteditable]');
      if (event.key === 'k' && (event.ctrlKey || event.metaKey)) setJumping(true);
      else if (event.key === '/' && !isTyping)
        document.querySelector<HTMLElement>('.page .search input')?.focus();
      else return;
      event.preventDefault();
    }
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);

  return (
    <aside className="sidebar">
      <button type="button" className="skip button" onClick={() => document.querySelector('main')?.focus()}>
        Skip to the content
      </button>
      <div className="brand">
        <img src={logo} alt="" width={24} height={24} />
        <span>Schemagate</span>
      </div>
      <button type="button" className="jump" onClick={() => setJumping(true)} aria-label="Go to">
        <Search size={15} />
        <span className="grow">Go to…</span>
        <kbd>{navigator.userAgent.includes('Mac') ? '⌘K' : 'Ctrl K'}</kbd>
      </button>
      <nav aria-label="Screens">
        {SECTIONS.map(({ title, screens }) => (
          <div key={title ?? ''} className="list">
            {title && <h2>{title}</h2>}
            {screens.map(({ path, label, icon: Icon }) => (
              <Link
                key={path}
                to={path}
                aria-label={label}
                aria-current={current === path || current.startsWith(`${path}/`) ? 'page' : undefined}
              >
                <Icon size={16} />
                <span>{label}</span>
              </Link>
            ))}
          </div>
        ))}
      </nav>
      <div className="account">
        <UserRound size={16} />
        <span className="grow clip">{userName}</span>
        <IconButton icon={LogOut} label="Sign out" onClick={() => action.run(signOut)} />
      </div>
      {isJumping && <Palette onClose={() => setJumping(false)} />}
    </aside>
  );
}
