// v128 has one set of operators, for four f32. In a file with the line `// @doubles`, they are made to mean two f64.
import { Node, NodeKind, Token } from 'assemblyscript';

const OPERATORS = new Map([
  [Token.Plus, 'plus'],
  [Token.Minus, 'minus'],
  [Token.Asterisk, 'times'],
  [Token.Slash, 'over'],
]);
const ASSIGNMENTS = new Map([
  [Token.Plus_Equals, 'plus'],
  [Token.Minus_Equals, 'minus'],
  [Token.Asterisk_Equals, 'times'],
  [Token.Slash_Equals, 'over'],
]);

function callOf(name, operands, range) {
  const [owner, method] = ['DoubleOperators', name].map((text) => Node.createIdentifierExpression(text, range));
  return Node.createCallExpression(Node.createPropertyAccessExpression(owner, method, range), null, operands, range);
}

function rewrite(node) {
  if (Array.isArray(node)) return node.map(rewrite);
  if (!(node instanceof Node)) return node;
  for (const key of Object.keys(node)) node[key] = rewrite(node[key]);
  const { kind, operator, left, right, operand, range } = node;
  if (kind === NodeKind.UnaryPrefix && operator === Token.Minus && operand.kind !== NodeKind.Literal)
    return callOf('negated', [operand], range);
  if (kind !== NodeKind.Binary) return node;
  if (OPERATORS.has(operator)) return callOf(OPERATORS.get(operator), [left, right], range);
  if (!ASSIGNMENTS.has(operator)) return node;
  return Node.createBinaryExpression(
    Token.Equals,
    left,
    callOf(ASSIGNMENTS.get(operator), [left, right], range),
    range,
  );
}

export function useDoubleLanes(source) {
  for (const statement of source.statements)
    if (statement.kind === NodeKind.FunctionDeclaration) statement.body = rewrite(statement.body);
}
