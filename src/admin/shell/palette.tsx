import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { useSchema } from '../api/schema';
import { Combobox } from '../ui/combobox';
import { matches } from '../ui/format';
import { Modal } from '../ui/modal';
import { SECTIONS } from './screens';

export function Palette({ onClose }: { onClose: () => void }): ReactNode {
  const { types } = useSchema();
  const [, navigate] = useLocation();
  const [text, setText] = useState('');
  const places = [
    ...SECTIONS.flatMap(({ title, screens }) =>
      screens.map(({ path, label }) => ({ key: path, label, note: title })),
    ),
    ...types.flatMap(({ name }) => [
      { key: `/data/${name}`, label: name, note: 'Data' },
      { key: `/schema/types/${name}`, label: name, note: 'Schema' },
    ]),
  ];
  const [first = ''] = text.toLowerCase().split(' ');
  const rankOf = (label: string): number => (label.toLowerCase().startsWith(first) ? 0 : 1);
  const found = places
    .filter(({ label, note }) => text.split(' ').every((word) => matches(`${label} ${note ?? ''}`, word)))
    .sort((a, b) => rankOf(a.label) - rankOf(b.label));
  return (
    <Modal label="Go to" size="palette" onDismiss={onClose}>
      <Combobox
        label="Screen or type"
        placeholder="Go to a screen or type…"
        whenEmpty="Nothing found"
        autoFocus
        staysOpen
        text={text}
        onType={setText}
        items={found.slice(0, 50)}
        onPick={({ key }) => {
          onClose();
          navigate(key);
        }}
      />
    </Modal>
  );
}
