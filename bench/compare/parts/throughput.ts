// Requests a second, for each target and workload.
import { setTimeout as sleep } from 'node:timers/promises';
import { megabytesOf } from '../../support';
import { profile } from '../profile';
import { inTurns } from '../rounds';
import { setUpTargets } from '../targets';
import { cpuMicrosecondsOf, cpuMicrosecondsWithChildren } from '../usage';
import { checkAnswers, WORKLOADS } from '../workloads';
import { startLoad } from '../wrk';

const DRAIN_MS = 100;

async function measure(run, { name, server, api }, workload, seconds) {
  const requests = WORKLOADS[workload].parameters.map((one) => api[workload].request(one));
  const used = () => [cpuMicrosecondsOf(server.child.pid), cpuMicrosecondsWithChildren(run.postgres.pid)];
  const before = used();
  const load = startLoad(server, requests, { ...run, seconds });
  const { count, perSecond, p99Ms, failed, firstFailure } = await load.result;
  if (failed > 0)
    throw new Error(`${name} failed ${failed} requests of ${workload}, first with ${firstFailure}`);
  await sleep(DRAIN_MS);
  const [serverCpu, postgresCpu] = used().map((after, index) => (after - before[index]) / count);
  return { perSecond, p99Ms, serverCpu, postgresCpu, megabytes: megabytesOf(server.child.pid) };
}

/** Returns the rounds by workload and target. */
export async function throughput(run) {
  const targets = await setUpTargets(run, run.targets);
  for (const target of targets) await checkAnswers(target, run.workloads);
  const results = {};
  // Creating comes last, so that every target reads tables of the same size.
  for (const workload of Object.keys(WORKLOADS).filter((name) => run.workloads.includes(name))) {
    console.error(`Measuring ${workload}`);
    if (run.warmUp > 0) for (const target of targets) await measure(run, target, workload, run.warmUp);
    results[workload] = await inTurns(
      run.rounds,
      Object.fromEntries(targets.map((one) => [one.name, () => measure(run, one, workload, run.seconds)])),
    );
    for (const target of targets.filter(({ name }) => run.profile && name.startsWith('schemagate')))
      await profile(run, target.server, `${target.name}-${workload}`, () =>
        measure(run, target, workload, run.seconds),
      );
  }
  return results;
}
