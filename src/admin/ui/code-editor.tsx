import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { javascript } from '@codemirror/lang-javascript';
import { json } from '@codemirror/lang-json';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { EditorState, Prec } from '@codemirror/state';
import { keymap, placeholder as showPlaceholder } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { basicSetup, EditorView } from 'codemirror';
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';
import reference from '../../../docs/functions.md?raw';
import { STYLE_NONCE } from './style-nonce';

// Chromium carries the background of replaced text over in a style attribute, which the policy forbids.
const OUTLINED_MATCHES = EditorView.theme({
  '.cm-matchingBracket, .cm-nonmatchingBracket, .cm-selectionMatch': {
    backgroundColor: 'transparent !important',
    outline: '1px solid #8888',
  },
});

const HIGHLIGHTING = HighlightStyle.define([
  { tag: [tags.keyword, tags.bool, tags.null], color: 'var(--code-keyword)' },
  { tag: [tags.string, tags.regexp], color: 'var(--code-string)' },
  { tag: tags.number, color: 'var(--code-number)' },
  { tag: [tags.propertyName, tags.function(tags.variableName)], color: 'var(--code-name)' },
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
]);

// The reference is generated from the server's own table of functions.
const FUNCTIONS: Completion[] = [...reference.matchAll(/^\| `(\w+)(\(.*?\))` \| (.*) \|$/gm)].map(
  ([, label = '', detail, info]) => ({ label, detail, info: info?.replaceAll('`', ''), type: 'function' }),
);
const KEYWORDS = ['this', 'me', 'now', 'args', 'request', 'locale', 'baseUrl', 'value'].map(
  (label): Completion => ({ label, type: 'keyword' }),
);

function complete(context: CompletionContext, members: readonly string[]): CompletionResult | null {
  const word = context.matchBefore(/\w*/);
  const from = word?.from ?? context.pos;
  if (context.matchBefore(/\bthis\.\w*/))
    return { from, options: members.map((label) => ({ label, type: 'property' })) };
  const isJavaScript = context.state.doc.toString().trimStart().startsWith('{');
  const isWanted = isJavaScript
    ? context.matchBefore(/\$\.\w*/)
    : word?.text && !context.matchBefore(/[.'"]\w*/);
  return isWanted ? { from, options: [...KEYWORDS, ...FUNCTIONS] } : null;
}

interface Props {
  readonly label: string;
  readonly language: 'script' | 'json';
  readonly value: string;
  /** Without it, the text is read-only. */
  readonly onChange?: (value: string) => void;
  readonly placeholder?: string;
  /** What completes `this.` in a script. */
  readonly members?: readonly string[];
}

export default function CodeEditor({
  label,
  language,
  value,
  onChange,
  placeholder = '',
  members = [],
}: Props): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const isReadOnly = !onChange;
  const currentValue = useEffectEvent(() => value);
  // A value may come back after more was typed. It must not then undo that.
  const reported = useRef(new Set<string>());
  const report = useEffectEvent((text: string) => {
    reported.current.add(text);
    onChange?.(text);
  });
  const autocomplete = useEffectEvent((context: CompletionContext) => complete(context, members));

  useEffect(() => {
    const scriptData = [{ autocomplete: (context: CompletionContext) => autocomplete(context) }];
    const editor = new EditorView({
      parent: host.current as HTMLElement,
      doc: currentValue(),
      extensions: [
        // Ctrl+Enter is for the form around the editor.
        Prec.highest(
          keymap.of([{ key: 'Mod-Enter', run: ({ dom }) => (dom.closest('form')?.requestSubmit(), true) }]),
        ),
        basicSetup,
        language === 'json' ? json() : [javascript(), EditorState.languageData.of(() => scriptData)],
        syntaxHighlighting(HIGHLIGHTING),
        showPlaceholder(placeholder),
        EditorView.lineWrapping,
        EditorView.cspNonce.of(STYLE_NONCE),
        OUTLINED_MATCHES,
        EditorView.contentAttributes.of({ 'aria-label': label }),
        EditorState.readOnly.of(isReadOnly),
        EditorView.updateListener.of((update) => update.docChanged && report(update.state.doc.toString())),
      ],
    });
    view.current = editor;
    return () => editor.destroy();
  }, [label, language, placeholder, isReadOnly]);

  useEffect(() => {
    const editor = view.current;
    if (!editor) return;
    // Compared as the editor splits lines, so that opening a text with CRLF does not change it.
    if (editor.state.doc.eq(editor.state.toText(value))) reported.current.clear();
    else if (!reported.current.has(value)) {
      editor.dispatch({ changes: { from: 0, to: editor.state.doc.length, insert: value } });
      reported.current.clear();
    }
  }, [value]);
  return <div ref={host} />;
}
