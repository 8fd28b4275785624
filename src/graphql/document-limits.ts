import {
  type DefinitionNode,
  type FragmentDefinitionNode,
  GraphQLError,
  Kind,
  Lexer,
  parse,
  type SelectionSetNode,
  Source,
  TokenKind,
} from 'graphql';
import { entryOf } from '../model/collections';
import { LimitExceeded } from '../operation/errors';
import { assertWithin, type Limits } from '../operation/limits';

// Validation compares every two fields that share a key, and every two fragments that share a place.
const MAX_COMPARISONS = 50_000;

const OPENING = [TokenKind.BRACE_L, TokenKind.BRACKET_L];
const CLOSING = [TokenKind.BRACE_R, TokenKind.BRACKET_R];

/** Refuses a document that would take long to parse, validate or plan. Syntax errors are left to Apollo. */
export function assertDocumentWithinLimits(text: string, limits: Limits): void {
  try {
    assertTokensWithinLimits(text, limits);
    new Expansion(parse(text, { noLocation: true }).definitions, limits).measure();
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
  }
}

// The parser is recursive, so nesting is bounded before it starts.
function assertTokensWithinLimits(text: string, limits: Limits): void {
  const lexer = new Lexer(new Source(text));
  let [tokens, nesting, parentheses, selectionNesting] = [0, 0, 0, 0];
  for (let { kind } = lexer.advance(); kind !== TokenKind.EOF; { kind } = lexer.advance()) {
    assertWithin(limits, 'maxGraphqlTokens', ++tokens);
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
  readonly children: Map<string, Place>;
}

/** Walks a document with its fragments written out, and stops as soon as it is too large. */
class Expansion {
  private readonly fragments: Map<string, FragmentDefinitionNode>;
  private readonly reached = new Set<DefinitionNode>();
  private readonly open = new Set<DefinitionNode>();
  private size = 0;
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
        this.walk(definition.selectionSet, newPlace(), 1);
      }
    }
  }

  private walk({ selections }: SelectionSetNode, place: Place, depth: number): void {
    assertWithin(this.limits, 'maxGraphqlDepth', depth);
    for (const node of selections) {
      assertWithin(this.limits, 'maxGraphqlTokens', ++this.size);
      if (node.kind === Kind.FIELD) {
        const child = entryOf(place.children, (node.alias ?? node.name).value, newPlace);
        this.compare(child.repeats++);
        if (node.selectionSet) this.walk(node.selectionSet, child, depth + 1);
        continue;
      }
      this.compare(place.spreads++);
      if (node.kind === Kind.INLINE_FRAGMENT) this.walk(node.selectionSet, place, depth);
      else this.spread(this.fragments.get(node.name.value), place, depth);
    }
  }

  private spread(fragment: FragmentDefinitionNode | undefined, place: Place, depth: number): void {
    if (!fragment || this.open.has(fragment)) return;
    this.reached.add(fragment);
    this.open.add(fragment);
    this.walk(fragment.selectionSet, place, depth);
    this.open.delete(fragment);
  }

  private compare(earlierOnes: number): void {
    this.comparisons += earlierOnes;
    if (this.comparisons <= MAX_COMPARISONS) return;
    throw new LimitExceeded(
      'maxRepeatedFields',
      MAX_COMPARISONS,
      'The document repeats fields or fragments too often',
    );
  }
}

function newPlace(): Place {
  return { repeats: 0, spreads: 0, children: new Map() };
}
