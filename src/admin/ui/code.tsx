import { type ComponentProps, lazy, type ReactNode, Suspense } from 'react';

const CodeEditor = lazy(() => import('./code-editor'));

/** CodeMirror is loaded when it is first shown. */
export function Code({
  size = 'small',
  ...rest
}: ComponentProps<typeof CodeEditor> & { size?: 'small' | 'large' | 'fill' }): ReactNode {
  return (
    <div className={`code ${size}`}>
      <Suspense>
        <CodeEditor {...rest} />
      </Suspense>
    </div>
  );
}
