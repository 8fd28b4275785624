import { BREAK, type DocumentNode, type FieldNode, Kind, type OperationDefinitionNode, visit } from 'graphql';
import type { Selection } from '../../operation/selection';

// A short document can select much, through fragments and subtypes.
const MAX_FIELDS = 2000;

/** The selections of a document whose variables appear only in the arguments of its root fields, and so change none. */
export class DocumentMemory {
  private readonly selections = new Map<FieldNode, Selection>();
  private fields = 0;

  static of(
    ast: DocumentNode,
    { selectionSet, variableDefinitions = [] }: OperationDefinitionNode,
  ): DocumentMemory | undefined {
    const harmless = new Set<unknown>([
      ...variableDefinitions,
      ...selectionSet.selections.flatMap((node) => (node.kind === Kind.FIELD ? (node.arguments ?? []) : [])),
    ]);
    let isFixed = true;
    visit(ast, {
      enter(node) {
        if (harmless.has(node)) return false;
        isFixed = node.kind !== Kind.VARIABLE;
        return isFixed ? undefined : BREAK;
      },
    });
    return isFixed ? new DocumentMemory() : undefined;
  }

  selectionAt(node: FieldNode): Selection | undefined {
    return this.selections.get(node);
  }

  keep(node: FieldNode, selection: Selection, fields: number): void {
    this.fields += fields;
    if (this.fields <= MAX_FIELDS) this.selections.set(node, selection);
  }
}
