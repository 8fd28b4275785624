/** Returns whole numbers below a bound, the same ones in every run (the Park-Miller generator). */
export function seededRandom(seed) {
  let state = seed;
  return (bound) => Math.floor(((state = (state * 48_271) % 2_147_483_647) / 2_147_483_647) * bound);
}
