import { quote } from '../../model/problem';
import { isTrue, ScriptError, textOf } from '../values';
import { define } from './script-function';

const MAX_MESSAGE_LENGTH = 65_536;

// The name becomes a line of an event stream.
const NAME = /^[^\p{Cc}]{1,200}$/u;

export const EVENTS = [
  define(
    'broadcast_event(name, message, toSignedIn?, toAnonymous?)',
    'Sends a message to those who listen for broadcasts, once the transaction has committed. By default it goes to signed-in callers only.',
    (run, givenName, givenMessage, toSignedIn, toAnonymous) => {
      const [name, message] = [textOf(givenName), textOf(givenMessage)];
      if (!NAME.test(name))
        throw new ScriptError(`an event's name is one line of at most 200 characters, not ${quote(name)}`);
      if (message.length > MAX_MESSAGE_LENGTH)
        throw new ScriptError(`an event's message has at most ${MAX_MESSAGE_LENGTH} characters`);
      run.countMemory(name + message);
      run.transaction.journal.broadcasts.push({
        name,
        message,
        toSignedIn: isTrue(toSignedIn ?? true),
        toAnonymous: isTrue(toAnonymous ?? false),
      });
    },
  ),
];
