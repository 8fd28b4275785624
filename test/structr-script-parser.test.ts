import fc from 'fast-check';
import { InvalidValue } from '../src/model/problem';
import { parseStructrScript } from '../src/scripting/structr-script/parser';

const SETTINGS = { seed: 42, numRuns: 2000 };
const name = fc
  .stringMatching(/^[a-z_][a-zA-Z0-9_-]{0,6}$/)
  .filter((word) => !['true', 'false', 'null'].includes(word));

const { expression } = fc.letrec((tie) => {
  const list = fc.array(tie('expression'), { maxLength: 3 });
  const args = fc.option(list, { nil: undefined });
  const node = (kind, fields) => fc.record({ kind: fc.constant(kind), ...fields });
  return {
    expression: fc.oneof(
      { maxDepth: 4 },
      node('literal', {
        value: fc.oneof(
          fc.string({ unit: 'binary' }),
          fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
          fc.boolean(),
          fc.constant(null),
        ),
      }),
      node('name', { name, args }),
      node('group', { items: list }),
      node('member', { of: tie('expression'), name, args }),
      node('index', { of: tie('expression'), index: tie('expression') }),
      node('default', {
        of: tie('expression'),
        fallback: fc.oneof(fc.integer(), fc.stringMatching(/^[a-z.]{1,4}$/)),
      }),
    ),
  };
});

function print(tree, space, quote) {
  const inner = (part) => print(part, space, quote);
  const listOf = (items) =>
    items ? `${space}(${space}${items.map(inner).join(`${space},${space}`)}${space})` : '';
  switch (tree.kind) {
    case 'literal':
      return typeof tree.value === 'string'
        ? quote + tree.value.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`) + quote
        : String(tree.value);
    case 'name':
      return tree.name + listOf(tree.args);
    case 'group':
      return listOf(tree.items);
    case 'member':
      return `${inner(tree.of)}${space}.${tree.name}${listOf(tree.args)}`;
    case 'index':
      return `${inner(tree.of)}[${space}${inner(tree.index)}]`;
    default:
      return `${inner(tree.of)}!${tree.fallback} `;
  }
}

const withoutLines = (tree) =>
  JSON.parse(JSON.stringify(tree, (key, value) => (key === 'line' ? undefined : value)));
const source = fc.tuple(expression, fc.constantFrom('', ' ', '\r\n\t'), fc.constantFrom('"', "'"));

test('any expression is read back as it was printed, however it is spaced and quoted', () => {
  fc.assert(
    fc.property(source, ([tree, space, quote]) => {
      expect(withoutLines(parseStructrScript(print(tree, space, quote)))).toEqual(withoutLines(tree));
    }),
    SETTINGS,
  );
});

test('damaged source is read, or refused with a place inside it', () => {
  let refused = 0;
  fc.assert(
    fc.property(
      source,
      fc.nat(),
      fc.string({ unit: fc.constantFrom(...'()[],.!\'"\\ \n1a+{'), maxLength: 3 }),
      (parts, at, damage) => {
        const whole = print(...parts);
        const text =
          whole.slice(0, at % (whole.length + 1)) + damage + whole.slice((at % (whole.length + 1)) + 1);
        try {
          parseStructrScript(text);
        } catch (error) {
          if (!(error instanceof InvalidValue)) throw error;
          const [line, column] = /line (\d+), column (\d+)/.exec(error.message).slice(1).map(Number);
          expect(column).toBeLessThanOrEqual(text.split('\n')[line - 1].length + 1);
          refused++;
        }
      },
    ),
    SETTINGS,
  );
  expect(refused).toBeGreaterThan(500);
});

test.each(['('.repeat(100_000), `a${'.b'.repeat(100_000)}`, 'f('.repeat(100_000)])(
  'deep nesting is refused, not followed: %#',
  (text) => {
    expect(() => parseStructrScript(text)).toThrow(/at most 100 levels/);
  },
);
