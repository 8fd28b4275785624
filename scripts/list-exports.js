const { dirname } = require('node:path');
const ts = require('typescript');

/**
 * What a TypeScript module exports, flattened to one line for each thing that a program may rely on, such as
 * `ServerOptions.limits?.maxListSize?: number`. A union has a line for each member, so additions only add lines.
 */
function exportsOf(entry) {
  const program = ts.createProgram([entry], { strict: true, module: ts.ModuleKind.Node20, types: ['node'] });
  const checker = program.getTypeChecker();
  const exported = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .map((symbol) => ({
      name: symbol.name,
      symbol: symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    }));
  const lines = new Set();
  const isOurs = (symbol) =>
    symbol?.declarations?.some((one) => one.getSourceFile().fileName.startsWith(dirname(entry)));
  const exportedAs = (type) =>
    exported.find(({ symbol }) => symbol === (type.aliasSymbol ?? type.symbol))?.name;

  function walk(path, type, above = []) {
    const inner = (suffix, part) => walk(path + suffix, part, [...above, type]);
    const name = above.length > 0 && exportedAs(type);
    if (name) return lines.add(`${path}: ${name}`);
    if (type.isUnion()) return type.types.forEach((member) => inner('', member));
    if (checker.isArrayType(type)) return inner('[]', checker.getTypeArguments(type)[0]);
    if (type.symbol?.name === 'Promise') return inner(' awaited', checker.getTypeArguments(type)[0]);

    const members = type.flags & ts.TypeFlags.StructuredType ? type.getProperties().filter(isOurs) : [];
    const signatures = isOurs(type.symbol)
      ? [...type.getCallSignatures(), ...type.getConstructSignatures()]
      : [];
    const isMapped = type.objectFlags & ts.ObjectFlags.Mapped;
    const properties = isMapped ? type.getProperties() : members;
    if (above.includes(type) || properties.length + signatures.length === 0)
      return lines.add(`${path}: ${checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation)}`);
    for (const property of properties)
      inner(
        `.${property.name}${property.flags & ts.SymbolFlags.Optional ? '?' : ''}`,
        checker.getTypeOfSymbol(property),
      );
    for (const signature of signatures) {
      signature.parameters.forEach((parameter, index) => {
        const { valueDeclaration: declaration } = parameter;
        const isOptional = declaration.dotDotDotToken || checker.isOptionalParameter(declaration);
        inner(`(${index}${isOptional ? '?' : ''})`, checker.getTypeOfSymbol(parameter));
      });
      inner('()', signature.getReturnType());
    }
  }

  for (const { name, symbol } of exported) {
    if (symbol.flags & ts.SymbolFlags.Value) {
      lines.add(`${name} is a value`);
      walk(name, checker.getTypeOfSymbol(symbol));
    }
    if (symbol.flags & ts.SymbolFlags.Type) walk(name, checker.getDeclaredTypeOfSymbol(symbol));
  }
  return [...lines].filter((line) => !/\?\)?: undefined$/.test(line)).sort();
}

module.exports = { exportsOf };
