import { useQuery } from '@tanstack/react-query';
import { EyeOff, ShieldX } from 'lucide-react';
import type { ReactNode } from 'react';
import { isNumeric } from '../api/attributes';
import { type ErrorBody, rest } from '../api/client';
import { labelOf, type Ref, type Row } from '../api/objects';
import { type Type, useSchema } from '../api/schema';
import { userOf, whyPath } from '../security/caller';
import { AddGrantButton } from '../security/grant-dialog';
import { pageIn, setParameters, useParameters, withQuery } from '../state/url';
import { ButtonLink } from '../ui/button';
import { Badge, Empty, Loaded, Notice } from '../ui/feedback';
import { Select } from '../ui/inputs';
import { Cell } from './cell';
import { SortHeader, TablePager, usePageSize } from './table-parts';

interface Answer {
  readonly status: number;
  readonly body: ErrorBody & { readonly result?: readonly Row[]; readonly result_count?: number };
}

/** The answer that one user would get from REST, gate and hidden attributes included. */
export function ViewAs({ type, viewer }: { type: Type; viewer: Ref }): ReactNode {
  const schema = useSchema();
  const parameters = useParameters();
  const view = type.views.find(({ name }) => name === (parameters.get('view') ?? 'public')) ?? type.views[0];
  const path = `/${type.name}${view?.name === 'public' ? '' : `/${view?.name}`}`;
  const url = withQuery(`/_admin/as/${encodeURIComponent(viewer.id)}${path}`, {
    _pageSize: usePageSize(),
    _page: pageIn(parameters),
    _sort: parameters.get('sort'),
    _order: parameters.get('order'),
    _forceResultCount: 'true',
    _outputNestingDepth: 1,
  });
  const answer = useQuery({ queryKey: ['as', url], queryFn: () => rest<Answer>('GET', url) });
  return (
    <>
      <Notice
        tone="info"
        action={
          <Select
            aria-label="View"
            value={view?.name ?? ''}
            options={type.views.map(({ name }) => [name, `View: ${name}`] as const)}
            onChange={(name) => setParameters({ view: name, page: null, sort: null, order: null })}
          />
        }
      >
        What <strong>{labelOf(schema, viewer)}</strong> gets from <code>GET {path}</code>. Nothing can be
        changed here.
      </Notice>
      <Loaded query={answer}>
        {({ status, body }) =>
          body.result ? (
            <Rows
              type={type}
              viewer={viewer}
              listed={view?.attributes ?? []}
              rows={body.result}
              total={body.result_count ?? 0}
            />
          ) : (
            <Refusal status={status} body={body} viewer={viewer} path={path} />
          )
        }
      </Loaded>
    </>
  );
}

function Rows({
  type,
  viewer,
  listed,
  rows,
  total,
}: {
  type: Type;
  viewer: Ref;
  listed: readonly string[];
  rows: readonly Row[];
  total: number;
}): ReactNode {
  // The objects of a subtype may show more.
  const columns = [...new Set([...listed, ...rows.flatMap(Object.keys)])].map((name) => ({
    name,
    attribute: type.attributes.find((one) => one.name === name),
  }));
  return (
    <div className="card table-card">
      <div className="scroller">
        <table aria-label={type.name}>
          <thead>
            <tr>
              {columns.map((column) => (
                <SortHeader key={column.name} {...column} />
              ))}
              <th className="actions" />
            </tr>
          </thead>
          <tbody>
            {rows.map((row, index) => (
              <tr key={index}>
                {columns.map(({ name, attribute }) => (
                  <td key={name} className={attribute && isNumeric(attribute) ? 'number' : ''}>
                    {name === 'id' ? (
                      <span className="mono" title={row.id}>
                        …{row.id?.slice(-6)}
                      </span>
                    ) : name in row || !listed.includes(name) ? (
                      <Cell attribute={attribute} value={row[name]} />
                    ) : (
                      <Badge tone="warning">hidden</Badge>
                    )}
                  </td>
                ))}
                <td className="actions">
                  {row.id && (
                    <ButtonLink
                      tone="quiet"
                      to={whyPath(viewer, { type: row.type ?? type.name, object: row.id })}
                    >
                      Why?
                    </ButtonLink>
                  )}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
        {total === 0 && (
          <Empty
            icon={EyeOff}
            title="They get an empty list"
            action={
              <ButtonLink to={whyPath(viewer, { type: type.name })}>Ask why about an object</ButtonLink>
            }
          >
            They pass the gate, but can read no {type.name}. Share one with them, or make it visible.
          </Empty>
        )}
      </div>
      <TablePager total={total} />
    </div>
  );
}

function Refusal({ status, body, viewer, path }: Answer & { viewer: Ref; path: string }): ReactNode {
  const { signature, verb } = body.errors?.[0] ?? {};
  return (
    <div className="card grow centered">
      <Empty
        icon={ShieldX}
        title={`${status} ${body.message}`}
        action={
          signature &&
          verb && (
            <div className="row">
              <ButtonLink to={whyPath(viewer, { path })}>Why?</ButtonLink>
              <AddGrantButton missing={{ signature, verb, user: userOf(viewer) }} />
            </div>
          )
        }
      >
        {signature && `They lack a grant for ${verb} on ${signature}.`}
      </Empty>
    </div>
  );
}
