// From starting the process to the first track that the user reads, and the memory a little later.
import { setTimeout as sleep } from 'node:timers/promises';
import { megabytesOf, millisecondsOf } from '../../support';
import { inTurns } from '../rounds';
import { stopServers } from '../server-process';
import { matches, setUpTargets } from '../targets';

const IDLE_MS = 2000;

async function measure({ server, api }) {
  const milliseconds = await millisecondsOf(() => server.start(api.byId.request({ id: 1 })));
  await sleep(IDLE_MS);
  const megabytes = megabytesOf(server.child.pid);
  await server.stop();
  return { milliseconds, megabytes };
}

/** Returns the rounds by target. */
export async function start(run) {
  const chosen = run.targets.filter((one) => matches(one, 'schemagate-rest') || matches(one, 'parse-rest'));
  const targets = await setUpTargets(run, chosen);
  await stopServers();
  return inTurns(run.rounds, Object.fromEntries(targets.map((one) => [one.name, () => measure(one)])));
}
