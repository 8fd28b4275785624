import { Send, SquareTerminal } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useState } from 'react';
import { ApiError, type ErrorBody, graphql, REST_ROOT } from '../api/client';
import { refreshWithSchema } from '../api/queries';
import { useSchema } from '../api/schema';
import { completionsOf } from '../security/grants';
import { createStore, useStore } from '../state/store';
import { setParameters } from '../state/url';
import { useAction } from '../ui/action';
import { Button } from '../ui/button';
import { Code } from '../ui/code';
import { Combobox } from '../ui/combobox';
import { Badge, Empty, Notice } from '../ui/feedback';
import { Select, TextArea } from '../ui/form';
import { formatBytes, indentJson } from '../ui/format';
import { Page } from '../ui/page';
import { Tabs } from '../ui/tabs';
import { DeniedNotice, type Refused, refusedFrom } from './denied-notice';
import { CallerBar, credentials, sendAsOutsider } from './outside-client';
import { pathsOf } from './paths';

interface Request {
  readonly verb: string;
  readonly path: string;
  readonly headers: string;
  readonly body: string;
}

interface Exchange {
  readonly request: Request;
  readonly caller: string;
  readonly status: number;
  readonly statusText: string;
  readonly milliseconds: number;
  readonly bytes: number;
  readonly headers: readonly [string, string][];
  readonly body: string;
  readonly signature?: string;
  readonly refused?: Refused;
}

const VERBS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD'];
const MAX_SHOWN = 1_000_000;

// They outlast a visit to another screen, such as the one that adds a grant.
const draft = createStore<Request>({ verb: 'GET', path: '', headers: '', body: '' });
const history = createStore<readonly Exchange[]>([]);

const takesBody = (verb: string): boolean => verb !== 'GET' && verb !== 'HEAD';

function headersIn(text: string): Record<string, string> {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, value = ''] = /^\s*([\w-]+)\s*:(.*)$/.exec(line) ?? [];
      if (!name) throw new ApiError(`A header must be written as "Name: value", not "${line}"`);
      return [name, value.trim()];
    }),
  );
}

/** The server works the signature out for the admin, without running the request. */
async function signatureOf({ verb, path }: Request): Promise<string | undefined> {
  const query =
    'query ($verb: String, $path: String) { explainAccess(verb: $verb, path: $path) { signature } }';
  const answer = await graphql<{ explainAccess: { signature: string } }>(query, { verb, path }).catch(
    () => undefined,
  );
  return answer?.explainAccess.signature;
}

function problemIn(text: string): { signature?: string; verb?: string } | undefined {
  try {
    return (JSON.parse(text) as ErrorBody).errors?.[0];
  } catch {
    return undefined;
  }
}

async function exchange(typed: Request): Promise<Exchange> {
  // A whole URL may be pasted. Whatever it says, the request goes to this server.
  const path = `/${typed.path
    .trim()
    .replace(/^[^?]*?\/structr\/rest\b/, '')
    .replace(/^\/+/, '')}`;
  const request = { ...typed, path };
  const { verb, body } = request;
  const { kind, name } = credentials.get();
  const headers = headersIn(request.headers);
  const signature = await signatureOf(request);
  const startedAt = performance.now();
  const response = await sendAsOutsider(
    verb,
    REST_ROOT + path,
    headers,
    takesBody(verb) && body.trim() ? body : undefined,
  );
  const content = await response.blob();
  const milliseconds = Math.round(performance.now() - startedAt);
  const text = await content.slice(0, MAX_SHOWN).text();
  const refused = response.status === 401 ? refusedFrom(problemIn(text)) : undefined;
  return {
    request,
    caller: { anonymous: 'Anonymous', password: name, token: 'Token' }[kind],
    status: response.status,
    statusText: response.statusText,
    milliseconds,
    bytes: content.size,
    headers: [...response.headers],
    body: indentJson(text),
    signature: signature ?? refused?.signature,
    refused,
  };
}

export function RestConsole(): ReactNode {
  const schema = useSchema();
  const request = useStore(draft);
  const exchanges = useStore(history);
  const [chosen, setChosen] = useState<Exchange>();
  const [tab, setTab] = useState('body');
  const action = useAction();
  const paths = useMemo(() => pathsOf(schema), [schema]);
  const change = (changes: Partial<Request>): void => draft.set({ ...draft.get(), ...changes });
  const shown = chosen ?? exchanges[0];
  // A link fills in the request, and never sends it.
  useEffect(() => {
    const parameters = new URLSearchParams(location.search);
    const [verb, path] = [
      VERBS.find((one) => one === parameters.get('verb')) ?? 'GET',
      parameters.get('path'),
    ];
    if (path && (path !== draft.get().path || verb !== draft.get().verb))
      draft.set({ verb, path, headers: '', body: '' });
  }, []);

  async function send(): Promise<void> {
    const done = await exchange(draft.get());
    history.set([done, ...history.get()].slice(0, 20));
    setChosen(undefined);
    // The query is left out, as it may hold a token.
    setParameters({ verb: done.request.verb, path: done.request.path.replace(/\?.*/s, '') });
    if (takesBody(done.request.verb) && done.status < 300) void refreshWithSchema();
  }

  return (
    <Page title="REST console" fills>
      <form
        className="console"
        onSubmit={(event) => {
          event.preventDefault();
          action.run(send);
        }}
      >
        <CallerBar />
        <div className="row request-line">
          <Select
            aria-label="Verb"
            value={request.verb}
            options={VERBS}
            onChange={(verb) => change({ verb })}
          />
          <span className="mono muted">{REST_ROOT}</span>
          <Combobox
            label="Path"
            placeholder={paths[0]?.label}
            text={request.path}
            onType={(path) => change({ path })}
            items={completionsOf(paths, request.path)}
            onPick={({ key }) => change({ path: key })}
          />
          <Button type="submit" tone="primary" icon={Send} isBusy={action.isBusy}>
            Send
          </Button>
        </div>
        {action.error && <Notice tone="error">{action.error.message}</Notice>}
        <div className="panes">
          <div className="stack">
            <section className="card pane" aria-label="Request">
              <Tabs
                current={tab}
                onChange={setTab}
                tabs={[
                  { key: 'body', label: 'Body' },
                  { key: 'headers', label: 'Headers', count: request.headers.match(/^.*\S/gm)?.length },
                ]}
              />
              {tab === 'headers' ? (
                <TextArea
                  className="mono"
                  aria-label="Request headers"
                  placeholder="Accept: text/csv"
                  value={request.headers}
                  onChange={(headers) => change({ headers })}
                />
              ) : takesBody(request.verb) ? (
                <Code
                  label="Request body"
                  language="json"
                  size="fill"
                  placeholder='{ "name": "…" }'
                  value={request.body}
                  onChange={(body) => change({ body })}
                />
              ) : (
                <p className="muted padded">
                  A {request.verb} request has no body. Filters go into the path, such as
                  ?name=A&amp;_sort=name.
                </p>
              )}
            </section>
            {exchanges.length > 0 && (
              <nav className="card list history" aria-label="History">
                {exchanges.map((one, index) => (
                  <button
                    key={index}
                    type="button"
                    aria-current={one === shown}
                    onClick={() => {
                      setChosen(one);
                      draft.set(one.request);
                    }}
                  >
                    <Status {...one} statusText="" />
                    <span className="clip grow mono">
                      {one.request.verb} {one.request.path}
                    </span>
                    <span className="note clip">{one.caller}</span>
                  </button>
                ))}
              </nav>
            )}
          </div>
          <section className="card pane" aria-label="Response">
            {shown ? (
              <Answer exchange={shown} />
            ) : (
              <Empty icon={SquareTerminal} title="Send a request">
                You will see what an outside client gets, and the signature that a grant for it needs.
              </Empty>
            )}
          </section>
        </div>
      </form>
    </Page>
  );
}

function Status({ status, statusText }: Pick<Exchange, 'status' | 'statusText'>): ReactNode {
  return <Badge tone={status < 400 ? 'good' : 'error'}>{`${status} ${statusText}`.trim()}</Badge>;
}

function Answer({ exchange: shown }: { exchange: Exchange }): ReactNode {
  const [tab, setTab] = useState('body');
  const { request, milliseconds, bytes, signature, refused, headers, body } = shown;
  return (
    <>
      <header>
        <Status {...shown} />
        <span className="note grow">
          {milliseconds} ms · {formatBytes(bytes)}
        </span>
        <span className="clip">
          <span className="muted">Signature</span> <code aria-label="Signature">{signature ?? 'none'}</code>
        </span>
      </header>
      {refused && <DeniedNotice refused={refused} path={request.path} />}
      {bytes > MAX_SHOWN && <Notice tone="info">Only the first {formatBytes(MAX_SHOWN)} are shown.</Notice>}
      <Tabs
        current={tab}
        onChange={setTab}
        tabs={[
          { key: 'body', label: 'Body' },
          { key: 'headers', label: 'Headers', count: headers.length },
        ]}
      />
      {tab === 'body' ? (
        <Code label="Response body" language="json" size="fill" value={body} />
      ) : (
        <pre className="padded">{headers.map((pair) => pair.join(': ')).join('\n')}</pre>
      )}
    </>
  );
}
