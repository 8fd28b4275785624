import {
  Braces,
  ClipboardCheck,
  Gauge,
  KeyRound,
  type LucideIcon,
  Network,
  Route,
  ShieldX,
  SquareTerminal,
  Table2,
  Users,
} from 'lucide-react';

export interface Screen {
  readonly path: string;
  readonly label: string;
  readonly icon: LucideIcon;
}

export const SECTIONS: readonly { readonly title?: string; readonly screens: readonly Screen[] }[] = [
  {
    screens: [
      { path: '/', label: 'Dashboard', icon: Gauge },
      { path: '/schema', label: 'Schema', icon: Network },
      { path: '/data', label: 'Data', icon: Table2 },
    ],
  },
  {
    title: 'Security',
    screens: [
      { path: '/security/users', label: 'Users and groups', icon: Users },
      { path: '/security/grants', label: 'Grants', icon: KeyRound },
      { path: '/security/denials', label: 'Denials', icon: ShieldX },
      { path: '/security/audit', label: 'Audit', icon: ClipboardCheck },
      { path: '/security/why', label: 'Why?', icon: Route },
    ],
  },
  {
    title: 'Consoles',
    screens: [
      { path: '/console/rest', label: 'REST', icon: SquareTerminal },
      { path: '/console/graphql', label: 'GraphQL', icon: Braces },
    ],
  },
];
