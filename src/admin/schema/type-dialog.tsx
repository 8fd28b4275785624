import { Settings, Table2, UsersRound } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import type { Type } from '../api/schema';
import { Button } from '../ui/button';
import { Dialog, useLeave } from '../ui/dialog';
import { Tabs } from '../ui/tabs';
import { InheritedTab } from './inherited-tab';
import { LocalAttributesTab } from './local-attributes-tab';
import { MethodsTab } from './methods-tab';
import { RemoteAttributesTab } from './remote-attributes-tab';
import { TypeGrantsDialog } from './type-grants-dialog';
import { TypeSettingsDialog } from './type-settings-dialog';
import { ViewsTab } from './views-tab';

const TABS = [
  { key: 'attributes', label: 'Local Attributes', list: 'localAttributes', Tab: LocalAttributesTab },
  { key: 'views', label: 'Views', list: 'views', Tab: ViewsTab },
  { key: 'methods', label: 'Methods', list: 'methods', Tab: MethodsTab },
  { key: 'remote', label: 'Remote Attributes', list: 'remoteAttributes', Tab: RemoteAttributesTab },
  { key: 'inherited', label: 'Inherited Attributes', list: 'inheritedAttributes', Tab: InheritedTab },
] as const;

export function TypeDialog({
  type,
  tab,
  onClose,
}: {
  type: Type;
  tab?: string;
  onClose: () => void;
}): ReactNode {
  const traits = [
    type.isBuiltIn && 'Built in',
    type.isAbstract && 'Abstract',
    type.parent && `Extends ${type.parent}`,
    type.description,
  ];
  return (
    <Dialog
      title={type.name}
      subtitle={traits.filter(Boolean).join(' · ')}
      size="huge"
      actions={<Actions type={type} />}
      onClose={onClose}
    >
      <Body type={type} tab={tab} />
    </Dialog>
  );
}

function Actions({ type }: { type: Type }): ReactNode {
  const [, navigate] = useLocation();
  const leave = useLeave();
  const [open, setOpen] = useState<'settings' | 'grants'>();
  const close = (): void => setOpen(undefined);
  return (
    <>
      <Button icon={Table2} tone="quiet" onClick={() => leave(() => navigate(`/data/${type.name}`))}>
        Data
      </Button>
      <Button icon={UsersRound} tone="quiet" onClick={() => setOpen('grants')}>
        Type grants {type.grants.length > 0 && <span className="count">{type.grants.length}</span>}
      </Button>
      <Button icon={Settings} tone="quiet" onClick={() => setOpen('settings')}>
        Settings
      </Button>
      {open === 'settings' && <TypeSettingsDialog type={type} onClose={close} />}
      {open === 'grants' && <TypeGrantsDialog type={type} onClose={close} />}
    </>
  );
}

function Body({ type, tab }: { type: Type; tab?: string }): ReactNode {
  const [, navigate] = useLocation();
  const leave = useLeave();
  const { key, label, Tab } = TABS.find((one) => one.key === tab) ?? TABS[0];
  return (
    <>
      <Tabs
        tabs={TABS.map((one) => ({ ...one, count: type[one.list].length }))}
        current={key}
        onChange={(next) => leave(() => navigate(`/schema/types/${type.name}/${next}`, { replace: true }))}
      />
      <div className="tab-panel" role="tabpanel" aria-label={label}>
        <Tab type={type} />
      </div>
    </>
  );
}
