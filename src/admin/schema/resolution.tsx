import { type ReactNode, useState } from 'react';
import { familyOf, findType, RIGHT_LABELS, type Schema, useSchema } from '../api/schema';
import { RIGHTS } from '../api/server-constants';
import { Combobox } from '../ui/combobox';
import { Notice } from '../ui/feedback';
import { Field } from '../ui/form';
import { matches, toggled } from '../ui/format';
import { Segments, Select } from '../ui/inputs';
import { Chip } from '../ui/object-picker';
import type { RelationshipDraft } from './relationship-dialog';

const RIGHT_HELP = {
  read: 'see the linked object',
  write: 'change the linked object',
  delete: 'delete the linked object',
  accessControl: 'share the linked object, and change its owner and visibility',
};

function receiversOf({ source, target, permissionPropagation }: RelationshipDraft, from?: string): string[] {
  const steps = [
    ...(['SOURCE_TO_TARGET', 'ALWAYS'].includes(permissionPropagation) ? [[source, target]] : []),
    ...(['TARGET_TO_SOURCE', 'ALWAYS'].includes(permissionPropagation) ? [[target, source]] : []),
  ];
  return steps.filter(([giver]) => from === undefined || giver === from).flatMap((step) => step.slice(1));
}

/** The attributes of all types that the rights reach, however far they flow on. */
function hideableBy(schema: Schema, draft: RelationshipDraft): Map<string, string> {
  const reached = new Set(receiversOf(draft));
  const attributes = new Map<string, string>();
  for (const name of reached) {
    const type = findType(schema, name);
    for (const member of type ? familyOf(schema, type) : []) {
      for (const attribute of member.attributes)
        if (!attributes.has(attribute.name)) attributes.set(attribute.name, attribute.declaredBy);
      for (const next of schema.relationships.flatMap((one) => receiversOf(one, member.name)))
        reached.add(next);
    }
  }
  for (const always of ['id', 'type']) attributes.delete(always);
  return new Map([...attributes].sort(([, a], [, b]) => Number(a === 'Node') - Number(b === 'Node')));
}

export function Resolution({
  draft,
  onChange,
}: {
  draft: RelationshipDraft;
  onChange: (changes: Partial<RelationshipDraft>) => void;
}): ReactNode {
  const schema = useSchema();
  const [text, setText] = useState('');
  const [source, target] = [draft.source || 'source', draft.target || 'target'];
  const isOff = draft.permissionPropagation === 'NONE';
  const { hiddenAttributes } = draft;
  return (
    <>
      <Field
        label="Permission resolution"
        help="Which way rights flow along the links. A user who has any right on the object at one end gets rights on the object at the other, as the four modes say. Visibility alone starts no flow, and an object with its own entry for the user inherits nothing."
      >
        <Select
          value={draft.permissionPropagation}
          onChange={(permissionPropagation) => onChange({ permissionPropagation })}
          options={[
            ['NONE', 'None: the links pass no rights'],
            ['SOURCE_TO_TARGET', `Source to target: from ${source} to ${target}`],
            ['TARGET_TO_SOURCE', `Target to source: from ${target} to ${source}`],
            ['ALWAYS', 'Both ways'],
          ]}
        />
      </Field>
      <div className="quadruple">
        {RIGHTS.map((right) => (
          <Field
            key={right}
            label={RIGHT_LABELS[right]}
            help={`The right to ${RIGHT_HELP[right]}. Add gives it to whoever has any right at the other end, Keep to those who have this right there, and Remove to nobody.`}
          >
            <Segments
              label={RIGHT_LABELS[right]}
              disabled={isOff}
              value={draft[`${right}Propagation`]}
              onChange={(mode) => onChange({ [`${right}Propagation`]: mode })}
              options={[
                ['ADD', 'Add'],
                ['KEEP', 'Keep'],
                ['REMOVE', 'Remove'],
              ]}
            />
          </Field>
        ))}
      </div>
      {!isOff && RIGHTS.every((right) => draft[`${right}Propagation`] === 'REMOVE') && (
        <Notice tone="info">Nothing flows yet. Set at least one right to Keep or Add.</Notice>
      )}
      <Field
        label="Hidden attributes"
        help="Kept from users who can read an object only through these links, however far the rights flow on. They cannot see, search or write them."
      >
        <div className="chips">
          {hiddenAttributes.map((name) => (
            <Chip
              key={name}
              label={name}
              onRemove={() => onChange({ hiddenAttributes: toggled(hiddenAttributes, name, false) })}
            />
          ))}
          <Combobox
            placeholder="Add an attribute…"
            whenEmpty={
              isOff
                ? 'First choose which way rights flow'
                : 'No type that the rights reach has such an attribute'
            }
            text={text}
            onType={setText}
            items={[...hideableBy(schema, draft)]
              .filter(([name]) => matches(name, text) && !hiddenAttributes.includes(name))
              .map(([key, note]) => ({ key, label: key, note }))}
            onPick={({ key }) => {
              setText('');
              onChange({ hiddenAttributes: [...hiddenAttributes, key] });
            }}
          />
        </div>
      </Field>
    </>
  );
}
