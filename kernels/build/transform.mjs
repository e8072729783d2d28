// An AssemblyScript compiler transform: operators for v128, `/** @inline */` tags, and a record of struct layouts.
import { ElementKind, Node, NodeKind } from 'assemblyscript';
import { useDoubleLanes } from './doubleLanes.mjs';

const isOurs = (source) => source.normalizedPath.endsWith('.as.ts');

const decorator = (name, { range }) => Node.createDecorator(Node.createIdentifierExpression(name, range), null, range);

function findClass(sources, name) {
  return sources
    .flatMap((source) => source.statements)
    .find((statement) => statement.kind === NodeKind.ClassDeclaration && statement.name.text === name);
}

/** Linters cannot parse a decorator on a function, so the sources carry the tag in the doc comment. */
function inlineTaggedFunctions(source) {
  for (const statement of source.statements) {
    if (statement.kind !== NodeKind.FunctionDeclaration) continue;
    if (!/@inline\s*\*\/\s*$/.test(source.text.slice(0, statement.range.start))) continue;
    statement.decorators = [decorator('inline', statement)];
  }
}

export class KernelTransform {
  /** Byte offset of each field, and `byteLength`, by class name. */
  layouts = {};
  /** Parameter names of each exported function, and whether it returns a value. */
  signatures = new Map();

  afterParse({ sources }) {
    const operators = findClass(sources, 'LaneOperators');
    const doubles = findClass(sources, 'DoubleOperators');
    if (doubles) doubles.decorators = [decorator('global', doubles)];
    if (operators) findClass(sources, 'V128').members.push(...operators.members.splice(0));
    for (const source of sources.filter(isOurs)) {
      inlineTaggedFunctions(source);
      if (/^\/\/ @doubles$/m.test(source.text)) useDoubleLanes(source);
      for (const { kind, name, signature } of source.statements) {
        if (kind !== NodeKind.FunctionDeclaration) continue;
        this.signatures.set(name.text, {
          parameters: signature.parameters.map((parameter) => parameter.name.text),
          returns: signature.returnType.range.toString() !== 'void',
        });
      }
    }
  }

  afterInitialize(program) {
    this.program = program;
  }

  afterCompile() {
    // A struct that only TypeScript and other binaries use would otherwise have no layout.
    for (const element of this.program.elementsByName.values()) {
      if (element.kind === ElementKind.ClassPrototype && isOurs(element.declaration.range.source))
        this.program.resolver.resolveClass(element, null);
    }
    for (const element of this.program.instancesByName.values()) {
      if (element.kind !== ElementKind.Class || !isOurs(element.declaration.range.source)) continue;
      const fields = [...(element.members?.values() ?? [])].filter((member) => member.instance?.isField);
      if (fields.length === 0) continue;
      if (element.name in this.layouts) throw new Error(`Two structs are called ${element.name}. Rename one.`);
      this.layouts[element.name] = {
        ...Object.fromEntries(fields.map(({ name, instance }) => [name, instance.memoryOffset])),
        byteLength: Math.ceil(element.nextMemoryOffset / 16) * 16,
      };
    }
  }
}
