import { Download } from 'lucide-react';
import { type ReactNode } from 'react';
import { rest, REST_ROOT } from '../api/client';
import type { Row } from '../api/objects';
import { refresh } from '../api/queries';
import { useAction } from '../ui/action';
import { confirm } from '../ui/confirm';
import { FileDrop } from '../ui/file-drop';
import { formatBytes } from '../ui/format';
import { toast } from '../ui/toast';

export function FileContent({ file }: { file: Row }): ReactNode {
  const action = useAction('toast');
  const path = `/${file.type}/${file.id}/_content`;
  async function replace(content: File): Promise<void> {
    await confirm({
      title: 'Replace the content?',
      body: `${file.name} will hold what is in ${content.name}. Its present content is lost.`,
      action: 'Replace',
    });
    await rest('PUT', path, content);
    toast('Replaced the content');
    await refresh();
  }
  return (
    <div className="stack tight">
      {/^image\/(png|jpeg|gif|webp|avif)$/.test(String(file.contentType)) && (
        <img className="preview" alt="" src={`${REST_ROOT}${path}?${String(file.checksum)}`} />
      )}
      <FileDrop
        label="New content"
        chosen={[]}
        onChange={([content]) => content && action.run(() => replace(content))}
      />
      <a className="button" href={REST_ROOT + path} download={file.name}>
        <Download size={15} /> Download ({formatBytes(Number(file.size))})
      </a>
    </div>
  );
}
