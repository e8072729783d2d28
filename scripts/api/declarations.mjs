// Reads what each entry point exports, and every type that those lead to, from the declarations that TypeScript emits.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { parseSync } from 'vite';

const oneLine = (text) => text.replace(/\s+/g, ' ').trim();

function* walk(node) {
  if (node?.type) yield node;
  for (const child of Object.values(node ?? {})) if (typeof child === 'object') yield* walk(child);
}

/** The object type whose fields are listed one by one, if there is one. */
function literalOf(type) {
  if (type?.type === 'TSTypeLiteral') return type;
  return type?.typeName?.name === 'Readonly' ? literalOf(type.typeArguments.params[0]) : undefined;
}

class Module {
  constructor(path, modules) {
    Object.assign(this, { path, modules, source: readFileSync(path, 'utf8'), found: new Map() });
    const { program, comments, errors } = parseSync(path, this.source);
    if (errors.length > 0) throw new Error(`${path}: ${errors[0].message}`);
    Object.assign(this, { statements: program.body, comments });
  }

  static at(path, modules) {
    if (!modules.has(path)) modules.set(path, new Module(path, modules));
    return modules.get(path);
  }

  /** Nothing for a name that is TypeScript's own or another package's. */
  find(name) {
    for (const statement of this.statements) {
      const { source, specifiers = [] } = statement;
      const link = source && specifiers.find(({ exported, local }) => (exported ?? local).name === name);
      if (link && !source.value.startsWith('.')) return undefined;
      if (link) {
        const path = join(dirname(this.path), source.value.replace(/\.js$/, '.d.ts'));
        return Module.at(path, this.modules).find((link.imported ?? link.local).name);
      }
      const node = statement.declaration ?? statement;
      if ((node.id ?? node.declarations?.[0].id)?.name !== name) continue;
      if (!this.found.has(name)) this.found.set(name, new Declaration(this, name, statement, node));
      return this.found.get(name);
    }
    return undefined;
  }

  docOf({ start }) {
    const comment = this.comments.findLast(({ end }) => end <= start);
    if (!comment?.value.startsWith('*') || this.source.slice(comment.end, start).trim()) return '';
    return comment.value.replace(/^\s*\* ?/gm, '').trim();
  }

  /** On one line, without comments, and with `(typeof LIST)[number]` spelled out. Adds the types that it names to `uses`. */
  textOf(node, uses, start = node.start, end = node.end) {
    const edits = this.comments.map((comment) => ({ ...comment, text: '' }));
    for (const part of walk(node)) {
      if (part.start < start || part.end > end) continue;
      const query = part.objectType?.typeAnnotation ?? part.objectType;
      const list = query?.exprName && part.indexType.type === 'TSNumberKeyword' && this.find(query.exprName.name);
      if (list) edits.push({ ...part, text: list.choices() });
      const isInEdit = edits.some((edit) => edit.text && edit.start <= part.start && part.end <= edit.end);
      const named = !isInEdit && (part.typeName ?? part.exprName ?? part.expression)?.name;
      if (named && this.find(named)) uses.add(this.find(named));
    }
    const inside = edits.filter((edit) => edit.start >= start && edit.end <= end).sort((a, b) => b.start - a.start);
    const edit = (text, each) => text.slice(0, each.start - start) + each.text + text.slice(each.end - start);
    return oneLine(inside.reduce(edit, this.source.slice(start, end)))
      .replace(/; \}/g, ' }')
      .replace(/;$/, '');
  }

  /** Its head, and the fields of its object type, which may have fields in turn. */
  outline(node, literal, uses) {
    if (!literal) return { text: this.textOf(node, uses), fields: [] };
    const fields = (literal.members ?? literal.body).map((member) => {
      const own = member.typeAnnotation?.typeAnnotation;
      const isNested = literalOf(own)?.members.some((inner) => this.docOf(inner)) || literalOf(own)?.members.length > 3;
      return { doc: this.docOf(member), ...this.outline(member, isNested && literalOf(own), uses) };
    });
    const [head, tail] = [this.textOf(node, uses, node.start, literal.start), this.textOf(node, uses, literal.end)];
    return { text: `${head}${head.endsWith('<') ? '' : ' '}{…}${tail}`, fields };
  }
}

class Declaration {
  constructor(module, name, statement, node) {
    if (node.type === 'ClassDeclaration') throw new Error(`The class ${name} is reached from a public signature.`);
    const kind = { TSDeclareFunction: 'function', VariableDeclaration: 'constant' }[node.type] ?? 'type';
    Object.assign(this, { module, name, node, kind, doc: module.docOf(statement) });
  }

  get type() {
    return this.node.declarations?.[0].id.typeAnnotation?.typeAnnotation ?? this.node.typeAnnotation;
  }

  choices() {
    const { elementTypes } = this.type.typeAnnotation ?? this.type;
    return elementTypes.map((element) => this.module.textOf(element, new Set())).join(' | ');
  }

  /** Gives it `text`, `fields` and `uses`. */
  read() {
    const { node, module } = this;
    const uses = new Set();
    const { text, fields } = module.outline(node, node.body ?? literalOf(this.type), uses);
    uses.delete(this);
    return Object.assign(this, { text: text.replace(/^declare /, ''), fields, uses: [...uses] });
  }
}

const byName = (a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1);

function readEntry(name, path, modules, seen) {
  const index = Module.at(path, modules);
  if (index.statements.some(({ type }) => type !== 'ExportNamedDeclaration'))
    throw new Error(`${name} must list its exports by name.`);
  const names = index.statements.flatMap(({ specifiers }) => specifiers.map(({ exported }) => exported.name));
  const exports = names.map((each) => index.find(each)).sort(byName);
  const reached = new Set(exports);
  for (const declaration of reached) for (const used of declaration.read().uses) reached.add(used);
  const fresh = [...reached].filter((declaration) => !seen.has(declaration)).sort(byName);
  for (const declaration of fresh) seen.add(declaration);
  return { name, exports, declarations: fresh };
}

/** For each entry point: its `exports`, and the `declarations`, exported or not, that no earlier one leads to. */
export function readEntries() {
  const folder = mkdtempSync(join(tmpdir(), 'pliant-api-'));
  try {
    const flags = ['-p', 'tsconfig.build.json', '--emitDeclarationOnly', '--noCheck', '--outDir', join(folder, 'dist')];
    execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
    const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
    const [modules, seen] = [new Map(), new Set()];
    return Object.entries(exports)
      .filter(([, target]) => target.types)
      .map(([path, { types }]) => readEntry(name + path.slice(1), join(folder, types), modules, seen));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
