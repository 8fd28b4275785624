import { useQuery } from '@tanstack/react-query';
import { Route } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { graphql } from '../api/client';
import type { Ref } from '../api/objects';
import { findType, useSchema } from '../api/schema';
import { pathsOf } from '../consoles/paths';
import { setParameters, useParameters } from '../state/url';
import { Combobox, completionsOf } from '../ui/combobox';
import { Empty, Loaded, Notice } from '../ui/feedback';
import { Field } from '../ui/form';
import { Segments, Select } from '../ui/inputs';
import { ObjectPicker, useObject } from '../ui/object-picker';
import { Page } from '../ui/page';
import { useSettledText } from '../ui/search-box';
import { ANONYMOUS, useCaller } from './caller';
import { type Explanation, EXPLANATION_QUERY } from './explanation';
import { VERBS } from './grants';
import { ObjectAnswer } from './object-answer';
import { RequestAnswer } from './request-answer';

export function WhyScreen(): ReactNode {
  const schema = useSchema();
  const parameters = useParameters();
  const user = useCaller(parameters.get('user'));
  const about = parameters.get('about') === 'request' ? 'request' : 'object';
  const typeName =
    (findType(schema, parameters.get('type')) ?? schema.types.find(({ isBuiltIn }) => !isBuiltIn))?.name ??
    'User';
  const object = useObject(typeName, parameters.get('object'));
  const [verb, path] = [parameters.get('verb') ?? 'GET', parameters.get('path') ?? ''];
  const [typedPath, typePath] = useSettledText(path, (next) => setParameters({ path: next }));
  const paths = useMemo(() => pathsOf(schema), [schema]);
  const question = about === 'object' ? object && { object: object.id } : path ? { verb, path } : null;
  const answer = useQuery({
    queryKey: ['explain', user?.id, question],
    queryFn: async () =>
      (await graphql<{ explainAccess: Explanation }>(EXPLANATION_QUERY, { user: user?.id, ...question }))
        .explainAccess,
    enabled: question !== null,
  });
  const caller: Ref = user ?? ANONYMOUS;

  return (
    <Page title="Why?" subtitle="How a user gets to an object or through the gate, or where the way ends.">
      <div className="card padded question">
        <Field label="User">
          <ObjectPicker
            type="User"
            placeholder="Anonymous"
            value={user}
            onChange={(next) => setParameters({ user: next?.id })}
          />
        </Field>
        <Field label="About">
          <Segments
            label="About"
            value={about}
            onChange={(next) => setParameters({ about: next === 'request' ? next : null })}
            options={[
              ['object', 'An object'],
              ['request', 'A request'],
            ]}
          />
        </Field>
        {about === 'object' ? (
          <>
            <Field label="Type">
              <Select
                value={typeName}
                options={schema.types.map(({ name }) => name)}
                onChange={(type) => setParameters({ type, object: null })}
              />
            </Field>
            <Field label="Object">
              <ObjectPicker
                key={typeName}
                type={typeName}
                value={object}
                onChange={(next) => setParameters({ type: typeName, object: next?.id })}
              />
            </Field>
          </>
        ) : (
          <>
            <Field label="Verb">
              <Select value={verb} options={VERBS} onChange={(next) => setParameters({ verb: next })} />
            </Field>
            <Field label="Path">
              <Combobox
                placeholder={`/${typeName}`}
                text={typedPath}
                onType={typePath}
                items={completionsOf(paths, typedPath)}
                onPick={({ key }) => typePath(key)}
              />
            </Field>
          </>
        )}
      </div>
      {question ? (
        <Loaded query={answer}>
          {(explanation) => (
            <>
              {explanation.isBlocked && (
                <Notice tone="warning">
                  This user is blocked. They keep their rights, but cannot sign in to use them.
                </Notice>
              )}
              {about === 'object' ? (
                <ObjectAnswer caller={caller} explanation={explanation} />
              ) : (
                <RequestAnswer caller={caller} explanation={explanation} />
              )}
            </>
          )}
        </Loaded>
      ) : (
        <Empty icon={Route} title={about === 'object' ? 'Choose an object' : 'Give a REST path'}>
          {about === 'object'
            ? 'You will see the path that gives each of the four rights, or the point where it breaks.'
            : 'You will see its signature, and what each grant says to this user.'}
        </Empty>
      )}
    </Page>
  );
}
