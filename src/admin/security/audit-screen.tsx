import type { ReactNode } from 'react';
import { type Finding, type Reach, useAdmin } from '../api/queries';
import { withQuery } from '../state/url';
import { ButtonLink } from '../ui/button';
import { Badge, Loaded, Notice } from '../ui/feedback';
import { counted } from '../ui/format';
import { Card, Page } from '../ui/page';
import { useGrants } from './grants';

export function AuditScreen(): ReactNode {
  const grants = useGrants().data ?? [];
  const pathOf = ({ kind, id }: Finding): string =>
    kind === 'unknown_hidden_attribute'
      ? `/schema/relationships/${id}`
      : withQuery('/security/grants', { q: grants.find((grant) => grant.id === id)?.signature });
  return (
    <Page
      title="Audit"
      subtitle="What callers other than admins can reach through the gate, and what looks like a mistake."
    >
      <Loaded query={useAdmin('audit')}>
        {({ audiences, findings }) => (
          <>
            <div className="stack tight">
              {findings.length === 0 && <Notice tone="good">The audit has no warnings.</Notice>}
              {findings.map((finding, index) => (
                <Notice
                  key={index}
                  tone="warning"
                  action={<ButtonLink to={pathOf(finding)}>Open</ButtonLink>}
                >
                  <strong>{finding.subject}</strong> {finding.text}.
                </Notice>
              ))}
            </div>
            {audiences.map(({ audience, reaches }, index) => (
              <Card
                key={index}
                title={index < 2 ? audience : `${audience}, in addition`}
                actions={<span className="note">{counted(reaches.length, 'endpoint')}</span>}
              >
                {reaches.length === 0 ? (
                  <p className="muted padded">Nothing is open to them.</p>
                ) : (
                  <Reaches reaches={reaches} />
                )}
              </Card>
            ))}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Reaches({ reaches }: { reaches: readonly Reach[] }): ReactNode {
  return (
    <table className="reaches">
      <thead>
        <tr>
          <th>Signature</th>
          <th>Verbs</th>
          <th>A GET shows</th>
        </tr>
      </thead>
      <tbody>
        {reaches.map(({ signature, verbs, singleOnly, shows }) => (
          <tr key={signature}>
            <td className="mono wrap">{signature}</td>
            <td>
              <span className="badges wrapping">
                {verbs.map((verb) => (
                  <Badge key={verb} tone={verb === 'GET' || verb === 'HEAD' ? 'info' : 'warning'}>
                    {verb}
                    {singleOnly.includes(verb) && ' by id'}
                  </Badge>
                ))}
              </span>
            </td>
            <td className="wrap">
              {Object.entries(shows).map(([type, names]) => (
                <p key={type}>
                  {type}: <span className="muted">{names.join(', ')}</span>
                </p>
              ))}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
