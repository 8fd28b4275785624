import { Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';

interface Props {
  readonly label: string;
  readonly accept?: string;
  readonly multiple?: boolean;
  readonly chosen: readonly File[];
  readonly onChange: (files: File[]) => void;
}

/** The browser's own file input covers it, and takes both clicks and drops. */
export function FileDrop({ label, accept, multiple, chosen, onChange }: Props): ReactNode {
  const [isOver, setOver] = useState(false);
  return (
    <div className={`file-drop ${isOver ? 'over' : ''} ${chosen.length > 0 ? 'filled' : ''}`}>
      <Upload size={18} />
      <span className="clip">
        {chosen.map(({ name }) => name).join(', ') || `${label}: choose, or drop here`}
      </span>
      <input
        type="file"
        aria-label={label}
        accept={accept}
        multiple={multiple}
        onDragEnter={() => setOver(true)}
        onDragLeave={() => setOver(false)}
        onDrop={() => setOver(false)}
        onChange={({ target }) => {
          const files = [...(target.files ?? [])];
          // Otherwise choosing the same file again, after mending it, would go unnoticed.
          target.value = '';
          if (files.length > 0) onChange(files);
        }}
      />
    </div>
  );
}
