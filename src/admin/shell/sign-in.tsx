import { type ReactNode, useState } from 'react';
import { ApiError, rest, sessionEnded } from '../api/client';
import { refreshWithSchema } from '../api/queries';
import logo from '../logo.svg';
import { maybeSignedIn } from '../state/settings';
import { useAction } from '../ui/action';
import { Field, Form } from '../ui/form';
import { Input } from '../ui/inputs';
import { Modal } from '../ui/modal';

async function signIn(name: string, password: string): Promise<void> {
  try {
    await rest('POST', '/login', { name, password });
  } catch (error) {
    // Without the grant _login, the server does not say whether the password or the user was at fault.
    if (!(error instanceof ApiError) || !error.has('grant_missing')) throw error;
    throw new ApiError('Wrong name or password, or the user is not an admin');
  }
  await rest('GET', '/_admin/info').catch((error: unknown) => {
    throw error instanceof ApiError && error.has('grant_missing')
      ? new ApiError('This user is not an admin')
      : error;
  });
  sessionEnded.set(false);
  maybeSignedIn.set(true);
  await refreshWithSchema();
}

/** Reloading drops all that the page has read, and the credentials of the consoles. */
export async function signOut(): Promise<void> {
  await rest('POST', '/logout');
  maybeSignedIn.set(false);
  location.reload();
}

function SignInForm({ knownName = '' }: { knownName?: string }): ReactNode {
  const [name, setName] = useState(knownName);
  const [password, setPassword] = useState('');
  const action = useAction();
  return (
    <Form action={action} onSubmit={() => signIn(name, password)} submit="Sign in">
      <Field label="Name or e-mail address">
        <Input value={name} onChange={setName} required autoComplete="username" autoFocus={!knownName} />
      </Field>
      <Field label="Password">
        <Input
          type="password"
          value={password}
          onChange={setPassword}
          required
          autoComplete="current-password"
          data-autofocus
        />
      </Field>
    </Form>
  );
}

export function SignInPage(): ReactNode {
  return (
    <main className="sign-in">
      <img src={logo} alt="" width={44} height={44} />
      <h1>Sign in to Schemagate</h1>
      <div className="card">
        <SignInForm />
      </div>
      <p className="hint">
        The first start prints the password of <code>admin</code>.<br />
        For a new one, run <code>schemagate reset-password admin</code>.
      </p>
    </main>
  );
}

export function SignInAgain({ name }: { name: string }): ReactNode {
  return (
    <Modal label="Your session has ended" size="small" onDismiss={() => undefined}>
      <header>
        <div className="titles">
          <h2>Your session has ended</h2>
          <p>Sign in to go on where you were.</p>
        </div>
      </header>
      <SignInForm knownName={name} />
    </Modal>
  );
}
