import { hasChinook, loadChinook } from '../test/support/chinook';
import { DATABASE_NAME, median, millisecondsOf, withServer } from './support';

const ROUNDS = 5;

async function main() {
  if (!hasChinook) throw new Error("Name the folder with Chinook's CSV files in CHINOOK_FOLDER");
  const seconds = [];
  for (let round = 0; round < ROUNDS; round++) {
    seconds.push((await withServer((server) => millisecondsOf(() => loadChinook(server)))) / 1000);
  }
  const [middle, least, most] = [median(seconds), Math.min(...seconds), Math.max(...seconds)].map((value) =>
    value.toFixed(2),
  );
  console.log(
    `${DATABASE_NAME}: Chinook modelled and loaded in ${middle} s (${least} to ${most} over ${ROUNDS} rounds)`,
  );
}

main();
