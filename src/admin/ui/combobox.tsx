import { useCombobox } from 'downshift';
import { type ReactNode, useEffect, useId, useRef } from 'react';
import { useControlProps } from './form';

export interface Suggestion {
  readonly key: string;
  readonly label: string;
  readonly note?: string;
}

interface Props<T> {
  readonly text: string;
  readonly onType: (text: string) => void;
  readonly items: readonly T[];
  readonly onPick: (item: T) => void;
  readonly onOpenChange?: (isOpen: boolean) => void;
  /** Unless it is in a field. */
  readonly label?: string;
  readonly placeholder?: string;
  /** Without it, any text is a valid answer, and Enter picks only what the arrow keys chose. */
  readonly whenEmpty?: string;
  readonly autoFocus?: boolean;
  readonly staysOpen?: boolean;
}

export function Combobox<T extends Suggestion>(props: Props<T>): ReactNode {
  const { text, onType, items, onPick, onOpenChange, label, placeholder, whenEmpty, autoFocus, staysOpen } =
    props;
  const { id, ...control } = useControlProps();
  const anchor = `--${useId().replace(/\W/g, '')}`;
  // Before anything is typed, Enter must not replace a choice with whatever comes first.
  const offersFirst = whenEmpty !== undefined && (text !== '' || staysOpen === true);
  const { isOpen, highlightedIndex, setHighlightedIndex, getInputProps, getMenuProps, getItemProps } =
    useCombobox({
      items: [...items],
      inputValue: text,
      selectedItem: null,
      ...(id && { inputId: id }),
      ...(staysOpen && { isOpen: true }),
      defaultHighlightedIndex: offersFirst ? 0 : -1,
      itemToString: (item) => item?.label ?? '',
      onSelectedItemChange: ({ selectedItem, type }) => {
        if (selectedItem && type !== useCombobox.stateChangeTypes.InputBlur) onPick(selectedItem);
      },
      onIsOpenChange: (changes) => onOpenChange?.(changes.isOpen),
    });
  // Items that arrive late must be ready for Enter too.
  const lacksHighlight = isOpen && offersFirst && items.length > 0 && !items[highlightedIndex];
  useEffect(() => void (lacksHighlight && setHighlightedIndex(0)), [lacksHighlight, setHighlightedIndex]);
  const isShown = isOpen && (items.length > 0 || whenEmpty !== undefined);
  // A search that is left behind looks like a choice. A form refuses to be sent with one; elsewhere it is dropped.
  const input = useRef<HTMLInputElement>(null);
  const isUnfinished = whenEmpty !== undefined && text !== '';
  useEffect(
    () =>
      input.current?.setCustomValidity(isUnfinished ? 'Choose one from the list, or empty this field.' : ''),
    [isUnfinished],
  );
  const inputProps = getInputProps({
    ref: input,
    'aria-label': label,
    onChange: (event) => onType(event.target.value),
    onBlur: () => void (isUnfinished && !staysOpen && !input.current?.form && onType('')),
    onKeyDown(event) {
      // Then the key is for the dialog or the form.
      const isNotOurs =
        (event.key === 'Escape' && (!isShown || staysOpen)) ||
        (event.key === 'Enter' && !whenEmpty && (!isShown || highlightedIndex < 0));
      if (isNotOurs) Object.assign(event.nativeEvent, { preventDownshiftDefault: true });
    },
  });
  return (
    <div className="combobox">
      <input
        {...inputProps}
        {...control}
        aria-labelledby={undefined}
        style={{ anchorName: anchor }}
        placeholder={placeholder}
        spellCheck={false}
        data-autofocus={autoFocus || undefined}
      />
      <ul
        {...getMenuProps({ 'aria-label': 'Suggestions' })}
        className="suggestions"
        hidden={!isShown}
        // The focus stays in the input while the list is scrolled.
        onMouseDown={(event) => event.preventDefault()}
        style={{ positionAnchor: anchor }}
      >
        {isShown &&
          items.map((item, index) => (
            <li
              key={item.key}
              {...getItemProps({ item, index })}
              className={index === highlightedIndex ? 'current' : ''}
            >
              <span className="clip">{item.label}</span>
              <span className="note">{item.note}</span>
            </li>
          ))}
        {isShown && items.length === 0 && <li className="note">{whenEmpty}</li>}
      </ul>
    </div>
  );
}

/** Those that start with the text come first. */
export function completionsOf<T extends Suggestion>(all: readonly T[], text: string): T[] {
  const wanted = text.toLowerCase();
  const rank = ({ label }: T): number => (label.toLowerCase().startsWith(wanted) ? 0 : 1);
  return all
    .filter(({ label }) => label.toLowerCase().includes(wanted))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, 50);
}
