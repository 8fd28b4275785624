import { Send, SquareTerminal } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useState } from 'react';
import { REST_ROOT } from '../api/client';
import { refreshWithSchema } from '../api/queries';
import { useSchema } from '../api/schema';
import { createStore, useStore } from '../state/store';
import { setParameters } from '../state/url';
import { useAction } from '../ui/action';
import { Button } from '../ui/button';
import { Code } from '../ui/code';
import { Combobox, completionsOf } from '../ui/combobox';
import { Badge, Empty, Notice } from '../ui/feedback';
import { formatBytes } from '../ui/format';
import { Select, TextArea } from '../ui/inputs';
import { Page } from '../ui/page';
import { Tabs } from '../ui/tabs';
import { DeniedNotice } from './denied-notice';
import { CallerBar } from './outside-client';
import { pathsOf } from './paths';
import { exchange, type Exchange, MAX_SHOWN, type Request, takesBody } from './rest-exchange';

const VERBS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD'];

// They outlast a visit to another screen, such as the one that adds a grant.
const draft = createStore<Request>({ verb: 'GET', path: '', headers: '', body: '' });
const history = createStore<readonly Exchange[]>([]);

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

  useEffect(() => () => history.get()[0]?.stop(), []);

  async function send(): Promise<void> {
    history.get()[0]?.stop();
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
  const { request, milliseconds, signature, refused, headers, content, stop } = shown;
  const { text, bytes, isOpen } = useStore(content);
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
      {bytes > MAX_SHOWN && <Notice tone="info">The answer is longer. Only its start was read.</Notice>}
      {isOpen && (
        <Notice tone="info" action={<Button onClick={stop}>Stop</Button>}>
          Listening for events.
        </Notice>
      )}
      <Tabs
        current={tab}
        onChange={setTab}
        tabs={[
          { key: 'body', label: 'Body' },
          { key: 'headers', label: 'Headers', count: headers.length },
        ]}
      />
      {tab === 'body' ? (
        <Code label="Response body" language="json" size="fill" value={text} />
      ) : (
        <pre className="padded">{headers.map((pair) => pair.join(': ')).join('\n')}</pre>
      )}
    </>
  );
}
