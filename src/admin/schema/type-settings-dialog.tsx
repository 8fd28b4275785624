import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { savePart } from '../api/change-schema';
import { isA, type Type, useSchema } from '../api/schema';
import { useAction } from '../ui/action';
import { Dialog } from '../ui/dialog';
import { differenceOf, useDraft } from '../ui/draft';
import { Field, Form } from '../ui/form';
import { Checkbox, Input, Select } from '../ui/inputs';
import { toast } from '../ui/toast';
import { DeleteButton, isNameProblem } from './parts';

/** Without a type, it creates one. */
export function TypeSettingsDialog({ type, onClose }: { type?: Type; onClose: () => void }): ReactNode {
  const schema = useSchema();
  const [, navigate] = useLocation();
  const action = useAction();
  const [draft, change, isDirty, saved] = useDraft({
    name: type?.name ?? '',
    parent: type?.parent ?? '',
    description: type?.description ?? '',
    isAbstract: type?.isAbstract ?? false,
    defaultVisibleToPublic: type?.defaultVisibleToPublic ?? false,
    defaultVisibleToAuth: type?.defaultVisibleToAuth ?? false,
  });
  const parents = schema.types.filter(
    (other) => other.name !== 'ResourceAccess' && !(type && isA(schema, other, type.name)),
  );

  async function save(): Promise<void> {
    const inputOf = (values: typeof draft): object => ({
      ...values,
      parent: values.parent || null,
      description: values.description || null,
    });
    await savePart('Type', type?.id, type ? differenceOf(inputOf(saved), inputOf(draft)) : inputOf(draft));
    toast(`${type ? 'Saved' : 'Created'} ${draft.name}`);
    if (type) onClose();
    if (draft.name !== type?.name) navigate(`/schema/types/${draft.name}`, { replace: true });
  }

  return (
    <Dialog title={type ? `Settings of ${type.name}` : 'New type'} onClose={onClose}>
      <Form
        action={action}
        isDirty={isDirty}
        onSubmit={save}
        locate={(problem) =>
          isNameProblem(problem) && !problem.property
            ? 'name'
            : problem.token === 'inheritance_cycle'
              ? 'parent'
              : undefined
        }
        onCancel={onClose}
        submit={type ? 'Save' : 'Create'}
        footer={
          type &&
          !type.isBuiltIn && (
            <DeleteButton
              action={action}
              part="Type"
              id={type.id}
              what={`the type ${type.name}`}
              onDeleted={() => navigate('/schema', { replace: true })}
            >
              Its attributes, views, methods, relationships and grants go with it.
            </DeleteButton>
          )
        }
      >
        <div className="pair">
          <Field
            label="Name"
            name="name"
            hint={
              type
                ? 'A rename keeps the data, and changes the URLs.'
                : 'Singular and capitalised, such as Project.'
            }
          >
            <Input
              value={draft.name}
              onChange={(name) => change({ name })}
              required
              disabled={type?.isBuiltIn}
              data-autofocus
            />
          </Field>
          <Field label="Extends" name="parent" hint="It inherits attributes, views and methods.">
            <Select
              value={draft.parent}
              onChange={(parent) => change({ parent })}
              disabled={type?.isBuiltIn}
              options={[['', 'No other type'], ...parents.map(({ name }) => name)]}
            />
          </Field>
        </div>
        <Field label="Description">
          <Input value={draft.description} onChange={(description) => change({ description })} />
        </Field>
        <div className="stack tight">
          <Checkbox
            value={draft.isAbstract}
            onChange={(isAbstract) => change({ isAbstract })}
            disabled={type?.isBuiltIn}
          >
            Abstract: only its subtypes have objects
          </Checkbox>
          <Checkbox
            value={draft.defaultVisibleToAuth}
            onChange={(defaultVisibleToAuth) => change({ defaultVisibleToAuth })}
          >
            All its objects are visible to authenticated users
          </Checkbox>
          <Checkbox
            value={draft.defaultVisibleToPublic}
            onChange={(defaultVisibleToPublic) => change({ defaultVisibleToPublic })}
          >
            All its objects are visible to everyone
          </Checkbox>
        </div>
      </Form>
    </Dialog>
  );
}
