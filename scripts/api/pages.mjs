// The two files that are made from the public declarations: a bare list for review, and the reference.
import { format, resolveConfig } from 'prettier';

const REFERENCE = 'docs/api.md';
const HEADINGS = { function: 'Functions', constant: 'Presets', type: 'Types' };

const fieldLines = (fields, line, indent = '') =>
  fields.flatMap((field) => [indent + line(field), ...fieldLines(field.fields, line, `${indent}  `)]);

function listOf(entries) {
  const lines = ['# Every public name and signature. `npm run api` rewrites this file.'];
  for (const { name, exports, declarations } of entries) {
    lines.push('', `## ${name}`, '');
    for (const declaration of declarations) {
      lines.push((exports.includes(declaration) ? 'export ' : '') + declaration.text);
      lines.push(...fieldLines(declaration.fields, ({ text }) => text, '  '));
    }
    for (const again of exports.filter((each) => !declarations.includes(each))) lines.push(`export { ${again.name} }`);
  }
  return `${lines.join('\n')}\n`;
}

const inOrder = ({ declarations }) =>
  Object.keys(HEADINGS).flatMap((kind) => declarations.filter((declaration) => declaration.kind === kind));

/** As GitHub numbers headings that are alike. */
function anchorsOf(entries) {
  const [anchors, counts] = [new Map(), new Map()];
  for (const declaration of entries.flatMap(inOrder)) {
    const slug = declaration.name.toLowerCase();
    const count = counts.get(slug) ?? 0;
    counts.set(slug, count + 1);
    anchors.set(declaration, count > 0 ? `${slug}-${count}` : slug);
  }
  return anchors;
}

function referenceOf(entries) {
  const anchors = anchorsOf(entries);
  const links = (declarations) => declarations.map((each) => `[${each.name}](#${anchors.get(each)})`).join(', ');
  const isExported = (declaration) => entries.some(({ exports }) => exports.includes(declaration));
  const fieldLine = ({ text, doc }) => `- \`${text}\`${doc && ` — ${doc.replace(/\n/g, ' ')}`}`;
  const sectionOf = (declaration) => {
    const { name, text, doc, fields, uses } = declaration;
    const notes = [uses.length > 0 && `See ${links(uses)}.`, !isExported(declaration) && 'The name is not exported.'];
    return [
      `### ${name}`,
      `\`${text}\``,
      doc,
      fieldLines(fields, fieldLine).join('\n'),
      notes.filter(Boolean).join(' '),
    ];
  };
  const parts = entries.flatMap((entry) => {
    const index = Object.entries(HEADINGS).map(([kind, heading]) => {
      const listed = entry.exports.filter((declaration) => declaration.kind === kind);
      return listed.length > 0 && `**${heading}:** ${links(listed)}`;
    });
    return [`## ${entry.name}`, ...index, ...inOrder(entry).flatMap(sectionOf)];
  });
  const contents = entries.map(({ name }) => `[${name}](#${name.replace('/', '')})`).join(', ');
  const opening = `Units are SI unless a field says otherwise. The entry points are ${contents}.\n\`npm run api\` makes this page from the source's comments.`;
  return ['# API reference', opening, ...parts].filter(Boolean).join('\n\n');
}

/** By path. */
export async function pagesOf(entries) {
  const options = { ...(await resolveConfig(REFERENCE)), filepath: REFERENCE };
  return { 'api.txt': listOf(entries), [REFERENCE]: await format(referenceOf(entries), options) };
}
