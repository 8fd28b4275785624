import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { Link } from 'wouter';

interface Look {
  readonly icon?: LucideIcon;
  readonly tone?: 'primary' | 'danger' | 'quiet';
}

export function Button({
  icon: Icon,
  tone,
  isBusy,
  children,
  ...rest
}: Look & ComponentProps<'button'> & { isBusy?: boolean }): ReactNode {
  return (
    // A busy button stays enabled, or it would lose the focus. Its action ignores a second press.
    <button type="button" className={`button ${tone ?? ''}`} aria-busy={isBusy} {...rest}>
      {Icon && <Icon size={15} />}
      {children}
    </button>
  );
}

export function ButtonLink({
  icon: Icon,
  tone,
  to,
  children,
}: Look & { to: string; children: ReactNode }): ReactNode {
  return (
    <Link className={`button ${tone ?? ''}`} to={to}>
      {Icon && <Icon size={15} />}
      {children}
    </Link>
  );
}

interface IconProps {
  readonly icon: LucideIcon;
  readonly label: string;
}

export function IconButton({ icon: Icon, label, ...rest }: IconProps & ComponentProps<'button'>): ReactNode {
  return (
    <button type="button" className="icon-button" aria-label={label} title={label} {...rest}>
      <Icon size={16} />
    </button>
  );
}

export function IconLink({ icon: Icon, label, to }: IconProps & { to: string }): ReactNode {
  return (
    <Link className="icon-button" aria-label={label} title={label} to={to}>
      <Icon size={16} />
    </Link>
  );
}
