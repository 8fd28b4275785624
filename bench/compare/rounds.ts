import { deepStrictEqual } from 'node:assert';

/**
 * Runs each measure once a round, so that a slow moment of the machine meets all alike. The first place rotates.
 * `warmUp` is a number of rounds that come first and do not count.
 */
export async function inTurns(rounds, measures, { warmUp = 0 } = {}) {
  const names = Object.keys(measures);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < warmUp; round++) for (const name of names) await measures[name]();
  for (let round = 0; round < rounds; round++) {
    const first = round % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)])
      results[name].push(await measures[name]());
  }
  return results;
}

/**
 * Returns a measure of the mean milliseconds for a request, sent one after the other for a part of `seconds`.
 * Every answer is compared with the expected one, off the clock.
 */
export function latencyOf({ seconds }, server, headers, cases, answerIn) {
  let next = 0;
  return async () => {
    let [count, total] = [0, 0];
    while (total < (seconds * 1000) / 8) {
      const { request, expected } = cases[next++ % cases.length];
      const startedAt = performance.now();
      const body = await server.must(request, headers);
      total += performance.now() - startedAt;
      count++;
      deepStrictEqual(answerIn(body), expected);
    }
    return total / count;
  };
}
