import type { ReactNode } from 'react';
import { savePart } from '../api/change-schema';
import { findType, type Relationship, useSchema } from '../api/schema';
import { RELATIONSHIP_DEFAULTS } from '../api/server-constants';
import { useAction } from '../ui/action';
import { Dialog } from '../ui/dialog';
import { differenceOf, useDraft } from '../ui/draft';
import { Field, Form, type Locate } from '../ui/form';
import { Input, Select } from '../ui/inputs';
import { toast } from '../ui/toast';
import { DeleteButton, isNameProblem } from './parts';
import { Resolution } from './resolution';

export type RelationshipDraft = Omit<Relationship, 'id' | 'name' | 'isBuiltIn'>;

const BLANK = {
  ...RELATIONSHIP_DEFAULTS,
  relationshipType: '',
  cardinality: 'ONE_TO_MANY',
  sourceName: '',
  targetName: '',
} as const;

interface Props {
  /** Without it, one is created. */
  readonly relationship?: Relationship;
  readonly source?: string | null;
  readonly target?: string | null;
  readonly onClose: () => void;
}

export function RelationshipDialog({ relationship, onClose, ...ends }: Props): ReactNode {
  const schema = useSchema();
  const action = useAction();
  const {
    id,
    name,
    isBuiltIn: _isBuiltIn,
    ...saved
  } = relationship ?? {
    ...BLANK,
    id: undefined,
    name: undefined,
    isBuiltIn: false,
    source: findType(schema, ends.source)?.name ?? '',
    target: findType(schema, ends.target)?.name ?? '',
  };
  const [draft, change, isDirty] = useDraft<RelationshipDraft>(saved);
  const [source, target] = [draft.source || 'source', draft.target || 'target'];
  const [manySources, manyTargets] = [
    draft.cardinality.startsWith('MANY'),
    draft.cardinality.endsWith('MANY'),
  ];
  const types = [['', 'Choose a type'] as const, ...schema.types.map((type) => type.name)];

  function suggest(typeName: string, isMany: boolean): string {
    if (draft.source === draft.target) return '';
    return (
      (isMany
        ? findType(schema, typeName)?.listField
        : typeName.charAt(0).toLowerCase() + typeName.slice(1)) ?? ''
    );
  }
  const suggested = {
    sourceName: suggest(draft.source, manySources),
    targetName: suggest(draft.target, manyTargets),
  };
  const input = {
    ...draft,
    sourceName: draft.sourceName || suggested.sourceName,
    targetName: draft.targetName || suggested.targetName,
  };

  async function save(): Promise<void> {
    const changes = differenceOf<RelationshipDraft>(saved, input);
    // Names that were never given follow these, and must stay what the form shows.
    const movesNames = ['source', 'target', 'relationshipType', 'cardinality'].some((key) => key in changes);
    const names = movesNames && { sourceName: input.sourceName, targetName: input.targetName };
    await savePart('Relationship', id, id ? { ...changes, ...names } : input);
    toast(`Saved ${source} ${draft.relationshipType} ${target}`);
    onClose();
  }

  const locate: Locate = (problem) => {
    if (problem.token === 'too_many_links') return 'cardinality';
    if (!isNameProblem(problem)) return undefined;
    return (
      (['sourceName', 'targetName'] as const).find((key) => input[key] === problem.property) ??
      (problem.property ? undefined : 'relationshipType')
    );
  };

  return (
    <Dialog
      title={
        relationship
          ? `${relationship.source} ${relationship.relationshipType} ${relationship.target}`
          : 'New relationship'
      }
      size="large"
      onClose={onClose}
    >
      <Form
        action={action}
        isDirty={isDirty}
        onSubmit={save}
        locate={locate}
        onCancel={onClose}
        submit={id ? 'Save' : 'Create'}
        footer={
          id && (
            <DeleteButton
              action={action}
              part="Relationship"
              id={id}
              what={`the relationship ${name}`}
              onDeleted={onClose}
            >
              Both of its attributes go with it. No object is deleted.
            </DeleteButton>
          )
        }
      >
        <div className="triple">
          <Field label="Source type">
            <Select
              value={draft.source}
              onChange={(next) => change({ source: next })}
              options={types}
              required
            />
          </Field>
          <Field
            label="Relationship type"
            name="relationshipType"
            help="A verb that reads from the source to the target, such as HAS. It is unique for a pair of types, and part of the URL of the links."
          >
            <Input
              value={draft.relationshipType}
              onChange={(relationshipType) => change({ relationshipType })}
              placeholder="HAS"
              required
              data-autofocus
            />
          </Field>
          <Field label="Target type">
            <Select
              value={draft.target}
              onChange={(next) => change({ target: next })}
              options={types}
              required
            />
          </Field>
          <Field
            label={`Attribute on ${source}`}
            name="targetName"
            hint={manyTargets ? `Holds many ${target} objects.` : `Holds one ${target}.`}
            help="The name under which a source shows its targets in both APIs. Left empty, it gets the suggested name."
          >
            <Input
              value={draft.targetName}
              onChange={(targetName) => change({ targetName })}
              placeholder={suggested.targetName}
            />
          </Field>
          <Field
            label="Cardinality"
            name="cardinality"
            help="How many sources and targets can be linked. One to many means that a source has many targets, and a target has one source. Linking to an object whose single end is taken removes its old link."
          >
            <Select
              value={draft.cardinality}
              onChange={(cardinality) => change({ cardinality })}
              options={[
                ['ONE_TO_ONE', 'One to one'],
                ['ONE_TO_MANY', 'One to many'],
                ['MANY_TO_ONE', 'Many to one'],
                ['MANY_TO_MANY', 'Many to many'],
              ]}
            />
          </Field>
          <Field
            label={`Attribute on ${target}`}
            name="sourceName"
            hint={manySources ? `Holds many ${source} objects.` : `Holds one ${source}.`}
            help="The name under which a target shows its sources in both APIs. Left empty, it gets the suggested name."
          >
            <Input
              value={draft.sourceName}
              onChange={(sourceName) => change({ sourceName })}
              placeholder={suggested.sourceName}
            />
          </Field>
        </div>
        <hr />
        <div className="pair">
          <Field
            label="Cascading delete"
            help="What goes when an object is deleted. A cascade is transitive, and takes only the objects that the caller may delete; the others lose the link. Constraint based deletes a neighbour that loses the last link that a not-null Notion needs."
          >
            <Select
              value={draft.cascadingDelete}
              onChange={(cascadingDelete) => change({ cascadingDelete })}
              options={[
                ['NONE', 'None: only the links go'],
                ['SOURCE_TO_TARGET', `Source to target: ${source} deletes ${target}`],
                ['TARGET_TO_SOURCE', `Target to source: ${target} deletes ${source}`],
                ['ALWAYS', 'Both ways'],
                ['CONSTRAINT_BASED', 'Constraint based'],
              ]}
            />
          </Field>
          <Field
            label="Automatic creation"
            help="Whether nested input may create the object at the other end, if it has no id and no object has its unique values. Nested input needs no grant of its own."
          >
            <Select
              value={draft.autocreation === 'CONSTRAINT_BASED' ? 'NONE' : draft.autocreation}
              onChange={(autocreation) => change({ autocreation })}
              options={[
                ['NONE', 'None'],
                ['SOURCE_TO_TARGET', `Source to target: ${source} creates ${target}`],
                ['TARGET_TO_SOURCE', `Target to source: ${target} creates ${source}`],
                ['ALWAYS', 'Both ways'],
              ]}
            />
          </Field>
        </div>
        <hr />
        <Resolution draft={draft} onChange={change} />
      </Form>
    </Dialog>
  );
}
