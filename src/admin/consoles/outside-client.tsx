import type { ReactNode } from 'react';
import { reach } from '../api/client';
import { createStore, useStore } from '../state/store';
import { Input, Segments } from '../ui/inputs';

interface Credentials {
  readonly kind: 'anonymous' | 'password' | 'token';
  readonly name: string;
  readonly password: string;
  readonly token: string;
}

/** Shared by both consoles, and never stored. */
export const credentials = createStore<Credentials>({ kind: 'anonymous', name: '', password: '', token: '' });

// A header holds bytes, which the server reads as UTF-8.
const bytesOf = (text: string): string => String.fromCharCode(...new TextEncoder().encode(text));

function headersOf({ kind, name, password, token }: Credentials): Record<string, string> {
  if (kind === 'anonymous') return {};
  if (kind === 'token') return { authorization: `Bearer ${bytesOf(token.trim())}` };
  // Basic keeps the spaces around a password, but cannot carry a name with a colon.
  if (name.includes(':')) return { 'x-user': bytesOf(name), 'x-password': bytesOf(password) };
  return { authorization: `Basic ${btoa(bytesOf(`${name}:${password}`))}` };
}

/** The only way in which a console reaches the server. It neither sends the admin's cookie nor accepts a new one. */
export function sendAsOutsider(
  method: string,
  url: string,
  headers: Readonly<Record<string, string>>,
  body?: string,
): Promise<Response> {
  const given = Object.entries(headers).map(
    ([name, value]) => [name.toLowerCase(), bytesOf(String(value))] as const,
  );
  return reach(url, {
    method,
    body,
    credentials: 'omit',
    headers: {
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...headersOf(credentials.get()),
      ...Object.fromEntries(given),
    },
  });
}

export function CallerBar(): ReactNode {
  const current = useStore(credentials);
  const change = (changes: Partial<Credentials>): void => credentials.set({ ...current, ...changes });
  return (
    <div className="row caller-bar">
      <span className="strong">Send as</span>
      <Segments
        label="Send as"
        value={current.kind}
        onChange={(kind) => change({ kind })}
        options={[
          ['anonymous', 'Anonymous'],
          ['password', 'User'],
          ['token', 'Token'],
        ]}
      />
      {current.kind === 'anonymous' && (
        <span className="muted">Like any outside client. Your own session is never sent.</span>
      )}
      {current.kind === 'password' && (
        <>
          <Input
            aria-label="User name"
            placeholder="Name or e-mail"
            value={current.name}
            onChange={(name) => change({ name })}
          />
          {/* Keeps the browser from filling in the admin's own password. */}
          <Input
            aria-label="User password"
            placeholder="Password"
            type="password"
            autoComplete="new-password"
            value={current.password}
            onChange={(password) => change({ password })}
          />
        </>
      )}
      {current.kind === 'token' && (
        <Input
          className="grow"
          aria-label="Bearer token"
          placeholder="Bearer token"
          value={current.token}
          onChange={(token) => change({ token })}
        />
      )}
    </div>
  );
}
