import { Eye, FileUp, Network, Plus, Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useSearch } from 'wouter/use-browser-location';
import { isA, type Type, useSchema } from '../api/schema';
import { ANONYMOUS, useCaller } from '../security/caller';
import { setParameters, useParameters } from '../state/url';
import { Button, ButtonLink, IconLink } from '../ui/button';
import { ObjectPicker } from '../ui/object-picker';
import { Page } from '../ui/page';
import { CsvDialog } from './csv-dialog';
import { ObjectTable } from './object-table';
import { UploadDialog } from './upload-dialog';
import { ViewAs } from './view-as';

export function TypePage({ type }: { type: Type }): ReactNode {
  const schema = useSchema();
  const search = useSearch();
  const viewer = useCaller(useParameters().get('as'));
  const [open, setOpen] = useState<'csv' | 'upload'>();
  const close = (): void => setOpen(undefined);
  const isFile = isA(schema, type, 'File');
  const viewAs = (
    <div className="search view-as">
      <Eye size={15} />
      <ObjectPicker
        type="User"
        label="View as"
        placeholder="View as…"
        extras={[ANONYMOUS]}
        value={viewer}
        onChange={(user) => setParameters({ as: user?.id, view: null, page: null, sort: null, order: null })}
      />
    </div>
  );
  return (
    <Page
      title={type.name}
      subtitle={type.description}
      fills
      actions={
        <>
          <IconLink icon={Network} label="Open in the schema" to={`/schema/types/${type.name}`} />
          {viewAs}
          {!viewer && !type.isAbstract && (
            <>
              <Button icon={FileUp} onClick={() => setOpen('csv')}>
                Import CSV
              </Button>
              {isFile ? (
                <Button icon={Upload} tone="primary" onClick={() => setOpen('upload')}>
                  Upload
                </Button>
              ) : (
                <ButtonLink icon={Plus} tone="primary" to={`/data/${type.name}/new${search}`}>
                  New object
                </ButtonLink>
              )}
            </>
          )}
        </>
      }
    >
      {viewer ? <ViewAs type={type} viewer={viewer} /> : <ObjectTable type={type} />}
      {open === 'csv' && <CsvDialog type={type} onClose={close} />}
      {open === 'upload' && <UploadDialog type={type} onClose={close} />}
    </Page>
  );
}
