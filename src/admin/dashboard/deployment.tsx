import { Download, Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { download, rest } from '../api/client';
import { refreshWithSchema } from '../api/queries';
import { withQuery } from '../state/url';
import { useAction } from '../ui/action';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Badge, Notice, Spinner, type Tone } from '../ui/feedback';
import { FileDrop } from '../ui/file-drop';
import { Form } from '../ui/form';
import { Checkbox } from '../ui/inputs';
import { Card } from '../ui/page';
import { Table } from '../ui/table';

interface Report {
  readonly dryRun: boolean;
  readonly entries: readonly { readonly outcome: string; readonly subject: string; readonly text: string }[];
}

/** With what needs attention first. */
const OUTCOMES: Readonly<Record<string, Tone | undefined>> = {
  loss: 'error',
  warning: 'warning',
  skipped: 'warning',
  converted: 'info',
  imported: 'good',
  carried: undefined,
};

export function Deployment(): ReactNode {
  const [withData, setWithData] = useState(false);
  const [isImporting, setImporting] = useState(false);
  const action = useAction('toast');
  const exportArchive = (): Promise<void> => download(`/_admin/archive?data=${withData}`, 'application.zip');
  return (
    <Card title="Deployment">
      <div className="stack padded">
        <p className="muted">The application as a zip file: its schema, grants, texts and exported files.</p>
        <div className="row">
          <Button icon={Download} isBusy={action.isBusy} onClick={() => action.run(exportArchive)}>
            Export
          </Button>
          <Checkbox value={withData} onChange={setWithData}>
            With all data
          </Checkbox>
          <span className="grow" />
          <Button icon={Upload} onClick={() => setImporting(true)}>
            Import…
          </Button>
        </div>
        {withData && (
          <Notice tone="warning">The file will hold password hashes. Treat it like the database.</Notice>
        )}
      </div>
      {isImporting && <ImportDialog onClose={() => setImporting(false)} />}
    </Card>
  );
}

function ImportDialog({ onClose }: { onClose: () => void }): ReactNode {
  const [choice, setChoice] = useState<{ file?: File; extend: boolean }>({ extend: false });
  const [report, setReport] = useState<Report>();
  const [allowsLoss, setAllowsLoss] = useState(false);
  const action = useAction();
  const hasLoss = report?.entries.some(({ outcome }) => outcome === 'loss');
  const isDone = report?.dryRun === false;

  async function send({ file, extend }: typeof choice, dryRun: boolean): Promise<void> {
    const flags = {
      dryRun: String(dryRun),
      extendExistingApp: String(extend),
      allowDataLoss: String(!dryRun && allowsLoss),
    };
    setReport(
      await rest<Report>('POST', withQuery('/_admin/archive', flags), file, {
        'content-type': 'application/zip',
      }),
    );
    if (!dryRun) await refreshWithSchema();
  }

  // The report must always be that of the file and the option that would be imported.
  function choose(next: typeof choice): void {
    if (action.isBusy) return;
    setChoice(next);
    setReport(undefined);
    setAllowsLoss(false);
    if (next.file) action.run(() => send(next, true));
  }

  const order = Object.keys(OUTCOMES);
  const entries =
    report?.entries.toSorted((a, b) => order.indexOf(a.outcome) - order.indexOf(b.outcome)) ?? [];
  return (
    <Dialog
      title="Import an application"
      subtitle="A dry run comes first, and changes nothing."
      size="large"
      onClose={onClose}
    >
      <Form
        action={action}
        onSubmit={() => (report?.dryRun ? send(choice, false) : Promise.resolve())}
        footer={
          isDone ? (
            <Button tone="primary" onClick={onClose}>
              Done
            </Button>
          ) : (
            <>
              {hasLoss && (
                <Checkbox value={allowsLoss} onChange={setAllowsLoss}>
                  I accept the loss of this data
                </Checkbox>
              )}
              <span className="grow" />
              <Button onClick={onClose}>Cancel</Button>
              <Button
                type="submit"
                tone={hasLoss ? 'danger' : 'primary'}
                isBusy={action.isBusy}
                disabled={!report || (hasLoss && !allowsLoss)}
              >
                Import
              </Button>
            </>
          )
        }
      >
        {!isDone && (
          <>
            <FileDrop
              label="Zip file"
              accept=".zip"
              chosen={choice.file ? [choice.file] : []}
              onChange={([file]) => choose({ ...choice, file })}
            />
            <Checkbox value={choice.extend} onChange={(extend) => choose({ ...choice, extend })}>
              Add to the existing schema instead of replacing it
            </Checkbox>
          </>
        )}
        {action.isBusy && !report && <Spinner />}
        {report && (
          <Notice tone={isDone ? 'good' : hasLoss ? 'error' : 'info'}>
            {isDone
              ? 'The application was imported.'
              : hasLoss
                ? 'Dry run: this import would destroy data.'
                : 'Dry run: the import would succeed, and lose no data.'}
          </Notice>
        )}
        {entries.length > 0 && (
          <Table label="Report" columns={['Outcome', 'Subject', 'Details']}>
            {entries.map(({ outcome, subject, text }, index) => (
              <tr key={index}>
                <td>
                  <Badge tone={OUTCOMES[outcome]}>{outcome}</Badge>
                </td>
                <td>{subject}</td>
                <td className="wrap">{text}</td>
              </tr>
            ))}
          </Table>
        )}
      </Form>
    </Dialog>
  );
}
