import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { isReadable } from '../api/attributes';
import { savePart } from '../api/change-schema';
import { findType, kindLabel, type Type, useSchema, type View } from '../api/schema';
import { BUILT_IN_VIEW_NAMES } from '../api/server-constants';
import { setParameters, useParameters } from '../state/url';
import { useAction } from '../ui/action';
import { Button } from '../ui/button';
import { useLeave } from '../ui/dialog';
import { differenceOf, useDraft } from '../ui/draft';
import { Field, Form } from '../ui/form';
import { toggled, upperFirst } from '../ui/format';
import { Checkbox, Input } from '../ui/inputs';
import { toast } from '../ui/toast';
import { DeleteButton, isNameProblem } from './parts';

// No view can have this name.
const NEW = '_new';

export function ViewsTab({ type }: { type: Type }): ReactNode {
  const leave = useLeave();
  const chosen = useParameters().get('view');
  const view = chosen === NEW ? undefined : (type.views.find(({ name }) => name === chosen) ?? type.views[0]);
  const open = (name: string): void => leave(() => setParameters({ view: name }));
  return (
    <div className="split">
      <nav className="list" aria-label="Views">
        <Button icon={Plus} onClick={() => open(NEW)}>
          Add view
        </Button>
        {type.views.map(({ name, attributes }) => (
          <button
            key={name}
            type="button"
            aria-current={name === view?.name}
            onClick={() => name !== view?.name && open(name)}
          >
            <span className="clip grow">{name}</span>
            <span className="note">{attributes.length}</span>
          </button>
        ))}
      </nav>
      <ViewForm key={view?.name ?? NEW} type={type} view={view} />
    </div>
  );
}

function ViewForm({ type, view }: { type: Type; view?: View }): ReactNode {
  const schema = useSchema();
  const action = useAction();
  const [draft, change, isDirty, saved] = useDraft({
    name: view?.name ?? '',
    attributes: view?.ownAttributes ?? ['id', 'type', 'name'],
    sortOrder: view?.sortOrder ?? '',
  });
  const given = view?.attributes.filter((name) => !view.ownAttributes.includes(name)) ?? [];
  const isInherited = findType(schema, type.parent)?.views.some(({ name }) => name === view?.name);
  const isExtension = view !== undefined && (BUILT_IN_VIEW_NAMES.includes(view.name) || isInherited);
  const readable = type.attributes.filter(isReadable);
  const isOwn = ({ name, declaredBy }: (typeof readable)[number]): boolean =>
    declaredBy !== 'Node' || ['id', 'type', 'name'].includes(name);
  const suffix = draft.name === 'public' ? '' : `/${draft.name}`;

  async function save(): Promise<void> {
    const inputOf = (values: typeof draft): object => ({
      ...values,
      schemaType: type.id,
      sortOrder: values.sortOrder || null,
    });
    await savePart(
      'View',
      view?.id,
      view?.id ? differenceOf(inputOf(saved), inputOf(draft)) : inputOf(draft),
    );
    toast(`Saved the view ${draft.name}`);
    setParameters({ view: draft.name });
  }

  return (
    <Form
      action={action}
      isDirty={isDirty}
      onSubmit={save}
      locate={(problem) => (isNameProblem(problem) ? 'name' : undefined)}
      submit="Save view"
      footer={
        view?.id &&
        !isExtension && (
          <DeleteButton
            action={action}
            part="View"
            id={view.id}
            what={`the view ${view.name}`}
            onDeleted={() => setParameters({ view: null })}
          >
            Its grants go with it. No stored value is lost.
          </DeleteButton>
        )
      }
    >
      <div className="pair">
        <Field
          label="View name"
          name="name"
          hint={
            draft.name && (
              <>
                <code>GET /{type.name + suffix}</code> needs the grant{' '}
                <code>{type.name + (suffix && `/_${upperFirst(draft.name)}`)}</code>.
              </>
            )
          }
        >
          <Input
            value={draft.name}
            onChange={(name) => change({ name })}
            required
            disabled={isExtension}
            autoFocus={!view}
          />
        </Field>
        <Field label="Order" hint="The attributes that come first, with commas, or the word alphabetic.">
          <Input
            value={draft.sortOrder}
            onChange={(sortOrder) => change({ sortOrder })}
            placeholder="As ticked"
          />
        </Field>
      </div>
      {[true, false].map((own) => (
        <fieldset key={String(own)}>
          <legend>{own ? 'Attributes' : 'What every object has'}</legend>
          <div className="check-grid">
            {readable
              .filter((attribute) => isOwn(attribute) === own)
              .map((attribute) => (
                <Checkbox
                  key={attribute.name}
                  aria-label={attribute.name}
                  value={given.includes(attribute.name) || draft.attributes.includes(attribute.name)}
                  disabled={given.includes(attribute.name)}
                  onChange={(isIn) => change({ attributes: toggled(draft.attributes, attribute.name, isIn) })}
                >
                  {attribute.name} <span className="note">{kindLabel(attribute)}</span>
                </Checkbox>
              ))}
          </div>
        </fieldset>
      ))}
      {given.length > 0 && (
        <p className="hint">A built-in or inherited view can gain attributes, and cannot lose its own.</p>
      )}
    </Form>
  );
}
