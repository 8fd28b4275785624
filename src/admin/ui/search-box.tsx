import { Search } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';

/** The text of an input whose changes are reported once the typing pauses. */
export function useSettledText(
  value: string,
  onChange: (value: string) => void,
): [string, (text: string) => void] {
  const [typed, setTyped] = useState<string>();
  const report = useEffectEvent((text: string) => {
    onChange(text);
    setTyped(undefined);
  });
  useEffect(() => {
    if (typed === undefined) return;
    const timer = setTimeout(() => report(typed), 250);
    return () => clearTimeout(timer);
  }, [typed]);
  return [typed ?? value, setTyped];
}

/** The key `/` leads to the first one of a screen. */
export function SearchBox({
  label,
  value,
  onChange,
}: {
  label: string;
  value: string;
  onChange: (value: string) => void;
}): ReactNode {
  const [text, setTyped] = useSettledText(value, onChange);
  return (
    <div className="search">
      <Search size={15} />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        maxLength={200}
        value={text}
        onChange={(event) => setTyped(event.target.value)}
      />
    </div>
  );
}
