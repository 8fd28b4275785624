import { Network } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { GRAPHQL_URL, REST_ROOT, SERVER_ROOT } from '../api/client';
import { type Counts, useAdmin } from '../api/queries';
import { familyOf, typeNamed, useSchema } from '../api/schema';
import { showsVisibilityFlags, theme } from '../state/settings';
import { useStore } from '../state/store';
import { ButtonLink } from '../ui/button';
import { Empty, Loaded, Notice } from '../ui/feedback';
import { counted, formatBytes, formatNumber } from '../ui/format';
import { Checkbox, Segments } from '../ui/inputs';
import { Card, Page } from '../ui/page';
import { Deployment } from './deployment';

const sum = (counts: Readonly<Record<string, number>>): number =>
  Object.values(counts).reduce((a, b) => a + b, 0);

export function Dashboard(): ReactNode {
  const schema = useSchema();
  const counts = useAdmin('counts');
  const findings = useAdmin('audit').data?.findings.length ?? 0;
  const objects = counts.data?.objects;
  const figures = [
    ['Types', schema.types.filter(({ isBuiltIn }) => !isBuiltIn).length, '/schema'],
    ['Relationships', schema.relationships.filter(({ isBuiltIn }) => !isBuiltIn).length, '/schema'],
    ['Objects', objects && sum({ ...objects, ResourceAccess: 0 }), '/data'],
    ['Links', counts.data && sum(counts.data.links), '/data'],
    [
      'Users',
      objects &&
        sum(
          Object.fromEntries(
            familyOf(schema, typeNamed(schema, 'User')).map(({ name }) => [name, objects[name] ?? 0]),
          ),
        ),
      '/security/users',
    ],
    ['Grants', objects?.ResourceAccess, '/security/grants'],
  ] as const;
  return (
    <Page title="Dashboard">
      <div className="figures">
        {figures.map(([label, value, path]) => (
          <Link key={label} to={path} className="card">
            <span>{label}</span>
            <strong>{value === undefined ? '–' : formatNumber(value)}</strong>
          </Link>
        ))}
      </div>
      {findings > 0 && (
        <Notice tone="warning" action={<ButtonLink to="/security/audit">Open the audit</ButtonLink>}>
          The audit of the access rules has {counted(findings, 'warning')}.
        </Notice>
      )}
      <div className="columns">
        <div className="stack">
          <Card title="Objects by type">
            <Loaded query={counts}>{(data) => <TypeCounts counts={data} />}</Loaded>
          </Card>
          <Deployment />
        </div>
        <div className="stack">
          <Server />
          <Settings />
        </div>
      </div>
    </Page>
  );
}

function TypeCounts({ counts: { objects } }: { counts: Counts }): ReactNode {
  const { types } = useSchema();
  if (types.every(({ isBuiltIn }) => isBuiltIn))
    return (
      <Empty
        icon={Network}
        title="No types yet"
        action={
          <ButtonLink tone="primary" to="/schema/new-type">
            Create a type
          </ButtonLink>
        }
      >
        Each type becomes REST endpoints and GraphQL fields at once.
      </Empty>
    );
  const rows = types
    .map((type) => ({ ...type, count: objects[type.name] ?? 0 }))
    .filter(({ isBuiltIn, isAbstract, count }) => count > 0 || (!isBuiltIn && !isAbstract))
    .sort((a, b) => b.count - a.count);
  const most = Math.max(1, rows[0]?.count ?? 0);
  return (
    <div className="bars">
      {rows.map(({ name, count }) => (
        <Link key={name} to={`/data/${name}`}>
          <span className="clip">{name}</span>
          <span className="bar">
            <span hidden={count === 0} style={{ width: `${(100 * count) / most}%` }} />
          </span>
          <span className="number">{formatNumber(count)}</span>
        </Link>
      ))}
    </div>
  );
}

function Server(): ReactNode {
  const { structrCompatibility } = useSchema();
  return (
    <Card title="Server">
      <Loaded query={useAdmin('info')}>
        {({ version, node, database }) => (
          <dl className="facts padded">
            <dt>Version</dt>
            <dd>
              Schemagate {version}
              {structrCompatibility && ', with Structr compatibility'}
            </dd>
            <dt>Runtime</dt>
            <dd>Node.js {node}</dd>
            <dt>Database</dt>
            <dd>
              {database.kind} {database.version}, {formatBytes(database.bytes)}
            </dd>
            <dt>REST</dt>
            <dd>
              <code>{location.origin + REST_ROOT}</code>
            </dd>
            <dt>GraphQL</dt>
            <dd>
              <code>{location.origin + GRAPHQL_URL}</code>
            </dd>
            <dt>OpenAPI</dt>
            <dd>
              <a href={`${SERVER_ROOT}/structr/openapi.html`} target="_blank" rel="noreferrer">
                Open the reference
              </a>
            </dd>
          </dl>
        )}
      </Loaded>
    </Card>
  );
}

function Settings(): ReactNode {
  return (
    <Card title="UI settings" actions={<span className="note">For this browser</span>}>
      <div className="stack padded">
        <Segments
          label="Theme"
          value={useStore(theme)}
          onChange={theme.set}
          options={[
            ['system', 'System'],
            ['light', 'Light'],
            ['dark', 'Dark'],
          ]}
        />
        <Checkbox value={useStore(showsVisibilityFlags)} onChange={showsVisibilityFlags.set}>
          Show visibility flags in the grants table
        </Checkbox>
      </div>
    </Card>
  );
}
