import { type ReactNode, useState } from 'react';
import { ApiError, send, SERVER_ROOT } from '../api/client';
import type { Ref } from '../api/objects';
import { refresh } from '../api/queries';
import { isLocal, type Type } from '../api/schema';
import { useAction } from '../ui/action';
import { Dialog } from '../ui/dialog';
import { FileDrop } from '../ui/file-drop';
import { Field, Form } from '../ui/form';
import { counted } from '../ui/format';
import { ObjectPicker } from '../ui/object-picker';
import { toast } from '../ui/toast';
import { ElementInput } from './value-input';

export function UploadDialog({ type, onClose }: { type: Type; onClose: () => void }): ReactNode {
  const action = useAction();
  const [files, setFiles] = useState<File[]>([]);
  const [folder, setFolder] = useState<Ref | null>(null);
  const [values, setValues] = useState<Readonly<Record<string, string>>>({});
  const required = type.attributes
    .filter(isLocal)
    .filter(
      ({ notNull, isBuiltIn, defaultValue, name }) =>
        notNull && !isBuiltIn && defaultValue === null && name !== 'name',
    );

  // After a failure, the files that are left can be sent again without doubling the others.
  async function upload(): Promise<void> {
    try {
      for (const [index, file] of files.entries()) {
        const form = new FormData();
        for (const [key, value] of Object.entries({ ...values, parent: folder?.id }))
          if (value) form.append(key, value);
        form.append('file', file);
        await send('POST', `${SERVER_ROOT}/structr/upload?type=${type.name}`, form).catch(
          (error: ApiError) => {
            throw required.some(({ name }) => name === error.problems[0]?.property)
              ? error
              : new ApiError(`${file.name}: ${error.message}`);
          },
        );
        setFiles(files.slice(index + 1));
      }
    } finally {
      await refresh();
    }
    toast(`Uploaded ${counted(files.length, 'file')}`);
    onClose();
  }

  return (
    <Dialog
      title="Upload files"
      subtitle={`Each becomes an object of the type ${type.name}.`}
      onClose={onClose}
    >
      <Form
        action={action}
        onSubmit={upload}
        locate={({ property }) => property}
        onCancel={onClose}
        submit="Upload"
        canSubmit={files.length > 0}
      >
        <FileDrop label="Files" multiple chosen={files} onChange={setFiles} />
        <Field label="Folder" hint="Without one, they lie at the top level.">
          <ObjectPicker type="Folder" value={folder} onChange={setFolder} />
        </Field>
        {required.map((attribute) => (
          <Field key={attribute.name} label={attribute.name} name={attribute.name} note="required">
            <ElementInput
              attribute={attribute}
              value={values[attribute.name] ?? ''}
              onChange={(value) => setValues({ ...values, [attribute.name]: value })}
            />
          </Field>
        ))}
      </Form>
    </Dialog>
  );
}
