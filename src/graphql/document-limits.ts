import {
  type DefinitionNode,
  type FragmentDefinitionNode,
  GraphQLError,
  Kind,
  Lexer,
  parse,
  type SelectionNode,
  type SelectionSetNode,
  Source,
  TokenKind,
  type ValueNode,
} from 'graphql';
import { entryOf } from '../model/collections';
import { LimitExceeded } from '../operation/errors';
import { assertWithin, type Limits } from '../operation/limits';
import { assertRepeatedValuesWithinLimit, CHARACTERS_PER_VALUE } from './execution/reuse-budget';

// Validation compares every two fields that share a key, and every two fragments that share a place.
const MAX_COMPARISONS = 50_000;

// An alias is repeated for each object, and an unknown name is compared with all known ones.
const MAX_NAME_LENGTH = 300;
// Two selections that share a place are compared by looking up the keys of one in the other.
const COST_OF_LOOKUP = 0.1;

const OPENING = [TokenKind.BRACE_L, TokenKind.BRACKET_L];
const CLOSING = [TokenKind.BRACE_R, TokenKind.BRACKET_R];

/** Refuses a document that would take long to parse, validate or plan. Syntax errors are left to Apollo. */
export function assertDocumentWithinLimits(text: string, limits: Limits): void {
  assertWithin(limits, 'maxGraphqlCharacters', text.length);
  try {
    assertTokensWithinLimits(text, limits);
    new Expansion(parse(text, { noLocation: true }).definitions, limits).measure();
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
  }
}

// Each line can hold a comment, and each error is located by counting the lines before it.
function assertLinesWithinLimits(text: string, { maxGraphqlTokens }: Limits): void {
  if (text.split(/\r\n?|\n/, maxGraphqlTokens + 1).length <= maxGraphqlTokens) return;
  const message = `The limit maxGraphqlTokens allows at most ${maxGraphqlTokens} lines in a GraphQL document`;
  throw new LimitExceeded('maxGraphqlTokens', maxGraphqlTokens, message);
}

// The parser is recursive, so nesting is bounded before it starts.
function assertTokensWithinLimits(text: string, limits: Limits): void {
  assertLinesWithinLimits(text, limits);
  const lexer = new Lexer(new Source(text));
  let [tokens, nesting, parentheses, selectionNesting] = [0, 0, 0, 0];
  for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
    const { kind, value } = token;
    assertWithin(limits, 'maxGraphqlTokens', ++tokens);
    if (kind === TokenKind.NAME && value.length > MAX_NAME_LENGTH) {
      const message = `A name in a document may have at most ${MAX_NAME_LENGTH} characters`;
      throw new LimitExceeded('maxNameLength', MAX_NAME_LENGTH, message);
    }
    parentheses += Number(kind === TokenKind.PAREN_L) - Number(kind === TokenKind.PAREN_R);
    const step = Number(OPENING.includes(kind)) - Number(CLOSING.includes(kind));
    if (parentheses > 0) assertWithin(limits, 'maxJsonDepth', (nesting += step));
    // Inline fragments add braces without adding depth.
    else assertWithin(limits, 'maxGraphqlDepth', (selectionNesting += step) / 4);
  }
}

/** The fields under one key of the response. */
interface Place {
  repeats: number;
  spreads: number;
  /** The size of the arguments of all repeats. */
  values: number;
  readonly children: Map<string, Place>;
}

/** Walks a document with its fragments written out, and stops as soon as it is too large. */
class Expansion {
  private readonly fragments: Map<string, FragmentDefinitionNode>;
  private readonly reached = new Set<DefinitionNode>();
  private readonly open = new Set<DefinitionNode>();
  private readonly valuesOfNodes = new Map<SelectionNode, number>();
  private size = 0;
  private repeatedValues = 0;
  private comparisons = 0;

  constructor(
    private readonly definitions: readonly DefinitionNode[],
    private readonly limits: Limits,
  ) {
    const fragments = definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
    this.fragments = new Map(fragments.map((fragment) => [fragment.name.value, fragment]));
  }

  measure(): void {
    // Fragments that no operation uses are validated too.
    for (const kind of [Kind.OPERATION_DEFINITION, Kind.FRAGMENT_DEFINITION]) {
      for (const definition of this.definitions) {
        if (definition.kind !== kind || !('selectionSet' in definition) || this.reached.has(definition))
          continue;
        this.walk(definition.selectionSet, newPlace(), 1, 1);
      }
    }
  }

  /** `passes` is how often validation looks at these selections: once more for each inline fragment around them. */
  private walk({ selections }: SelectionSetNode, place: Place, depth: number, passes: number): void {
    assertWithin(this.limits, 'maxGraphqlDepth', depth);
    for (const node of selections) {
      assertWithin(this.limits, 'maxGraphqlTokens', ++this.size);
      const values = this.valuesIn(node);
      if (node.kind === Kind.FIELD) {
        const child = entryOf(place.children, (node.alias ?? node.name).value, newPlace);
        const neighbours = child.repeats === 0 ? place.spreads + Math.max(place.repeats - 1, 0) : 0;
        const lookups = neighbours + child.children.size;
        // The arguments of both fields are printed for each comparison.
        this.compare(passes * (child.repeats * (1 + values) + child.values + lookups * COST_OF_LOOKUP));
        child.repeats++;
        child.values += values;
        if (node.selectionSet) this.walk(node.selectionSet, child, depth + 1, passes);
        continue;
      }
      this.compare(place.spreads++ + passes * place.children.size * COST_OF_LOOKUP);
      if (node.kind === Kind.INLINE_FRAGMENT) this.walk(node.selectionSet, place, depth, passes + 1);
      else this.spread(this.fragments.get(node.name.value), place, depth, passes);
    }
  }

  private spread(
    fragment: FragmentDefinitionNode | undefined,
    place: Place,
    depth: number,
    passes: number,
  ): void {
    if (!fragment || this.open.has(fragment)) return;
    this.reached.add(fragment);
    this.open.add(fragment);
    this.walk(fragment.selectionSet, place, depth, passes);
    this.open.delete(fragment);
  }

  /** The variables in a fragment are validated again for each operation that reaches it. */
  private valuesIn(node: SelectionNode): number {
    assertRepeatedValuesWithinLimit((this.repeatedValues += this.valuesOfNodes.get(node) ?? 0));
    return entryOf(this.valuesOfNodes, node, () => {
      const holders = [...(node.kind === Kind.FIELD ? [node] : []), ...(node.directives ?? [])];
      return sizeOf(holders.flatMap((holder) => holder.arguments ?? []).map(({ value }) => value));
    });
  }

  private compare(cost: number): void {
    this.comparisons += cost;
    if (this.comparisons <= MAX_COMPARISONS) return;
    throw new LimitExceeded(
      'maxRepeatedFields',
      MAX_COMPARISONS,
      'The document repeats fields or fragments too often',
    );
  }
}

function newPlace(): Place {
  return { repeats: 0, spreads: 0, values: 0, children: new Map() };
}

function sizeOf(values: readonly ValueNode[]): number {
  return values.reduce((size, node) => {
    if (node.kind === Kind.LIST) return size + 1 + sizeOf(node.values);
    if (node.kind === Kind.OBJECT) return size + 1 + sizeOf(node.fields.map(({ value }) => value));
    return size + 1 + Math.floor(('value' in node ? String(node.value).length : 0) / CHARACTERS_PER_VALUE);
  }, 0);
}
