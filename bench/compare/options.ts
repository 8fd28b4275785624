import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { join, resolve } from 'node:path';
import { SHAPES, SIZE_STEP } from './notes';
import { DATABASES } from './schemagate-process';
import { matches, TARGETS } from './targets';
import { WORKLOADS } from './workloads';

const listOf = (readOne) => (text) => text.split(',').flatMap(readOne);

function checked(value, isValid, expected) {
  if (isValid) return value;
  throw new InvalidArgumentError(`Expected ${expected}.`);
}

const from = (least) => (text) =>
  checked(Number(text), /^\d+$/.test(text) && text >= least, `a whole number from ${least}`);
const keyOf = (object) => (key) => checked(key, key in object, `some of ${Object.keys(object)}`);
const size = (text) => checked(Number(text), text > 0 && text % SIZE_STEP === 0, `multiples of ${SIZE_STEP}`);

function targets(text) {
  const chosen = listOf((pattern) => {
    const found = TARGETS.filter((target) => matches(target, pattern));
    return checked(found, found.length > 0, `words of ${TARGETS.map(({ name }) => name).join(', ')}`);
  })(text);
  return TARGETS.filter((target) => chosen.includes(target));
}

export function readOptions(words, partNames) {
  const command = new Command('npm run bench --')
    .addArgument(
      new Argument('[parts...]').choices([...partNames, 'publish']).default(partNames, 'all but publish'),
    )
    .addOption(
      new Option('--targets <list>', 'for throughput and start').argParser(targets).default(TARGETS, 'all'),
    )
    .option('--workloads <list>', 'for throughput', listOf(keyOf(WORKLOADS)), Object.keys(WORKLOADS))
    .option(
      '--databases <list>',
      'for rights, growth and schema-change',
      listOf(keyOf(DATABASES)),
      Object.keys(DATABASES),
    )
    .option('--sizes <list>', 'the notes for rights and growth', listOf(size), [100_000, 1_000_000])
    .option(
      '--shapes <list>',
      'for rights; growth takes the last',
      listOf(keyOf(SHAPES)),
      Object.keys(SHAPES),
    )
    .option('--rounds <number>', 'the turns of each target', from(1), 5)
    .option('--seconds <number>', 'the length of a turn', from(1), 2)
    .option('--warm-up <seconds>', 'the load before the first turn of a workload', from(0), 5)
    .option('--connections <number>', 'for throughput', from(1), 16)
    .option('--async-commit', "turn PostgreSQL's synchronous_commit off, for all targets")
    .option('--profile', 'after the rounds, write CPU profiles of Schemagate')
    .option('--keep <folder>', 'keep the databases there, and use the notes that it holds', (path) =>
      resolve(path),
    )
    .option(
      '--out <folder>',
      'where results and profiles go',
      (path) => resolve(path),
      join(__dirname, '../results'),
    )
    .parse(words, { from: 'user' });
  return { parts: command.processedArgs[0], ...command.opts() };
}
