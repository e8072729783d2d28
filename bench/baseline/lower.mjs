// Rewrites a WebAssembly binary so that each v128 is four scalar locals, or two of 64 bits. Binaryen first flattens the code, so
// that every operand is a local or a constant, and afterwards optimises it as it would any scalar code.
import binaryen from 'assemblyscript/binaryen';
import { ruleFor } from './instructions.mjs';
import { countOf, int, lanesOf, op, times, wordOf } from './lanes.mjs';

/** The lane types in which vectors cross calls, and in which globals hold them. */
const [PASSED, GLOBAL] = ['f32', 'i32'];
const { Features } = binaryen;
const SCALAR_FEATURES =
  Features.MutableGlobals |
  Features.NontrappingFPToInt |
  Features.BulkMemory |
  Features.BulkMemoryOpt |
  Features.SignExt |
  Features.Multivalue;

function parse(text) {
  const open = [[]];
  for (const [token] of text.matchAll(/"(?:\\.|[^"\\])*"|;;.*|[()]|[^\s()]+/g)) {
    if (token === '(') open.push([]);
    else if (token === ')') open.at(-2).push(open.pop());
    else if (!token.startsWith(';;')) open.at(-1).push(token);
  }
  return open[0][0];
}

const isList = Array.isArray;
const isLabel = (word) => typeof word === 'string' && word.startsWith('$');
const namesOf = (name, type) => times(countOf(type), (i) => `${name}.${i}`);
const read = (verb, name, type) => ({ type, words: namesOf(name, type).map((lane) => op(verb, lane)) });
const write = (verb, name, type, vector) =>
  lanesOf(vector, type)
    .map((word, i) => op(verb, `${name}.${i}`, word))
    .join(' ');
const nodesIn = (node) => [node, ...node.filter(isList).flatMap(nodesIn)];

/** The lane type of each vector local, and the width of its lanes if it only ever holds the masks that comparisons make. */
function inferLocals(func) {
  const locals = new Map();
  for (const [kind, name, type] of func.filter(isList))
    if (type === 'v128') locals.set(name, kind === 'param' ? { type: PASSED, maskBits: 0 } : { maskBits: 64 });
  const nodes = nodesIn(func);
  const vectorsIn = (node) => (node[0] === 'local.get' ? [node] : node.filter(isList)).flatMap(vectorAt);
  const vectorAt = ([verb, name]) =>
    verb === 'v128.const' ? [{ maskBits: 0 }] : verb === 'local.get' && locals.has(name) ? [locals.get(name)] : [];
  const sets = nodes
    .filter(([verb, name]) => verb === 'local.set' && locals.has(name))
    .map(([, name, value]) => ({ local: locals.get(name), verb: value[0], from: vectorsIn(value) }));
  const settle = (update) => {
    while (sets.filter(update).length > 0);
  };

  settle(({ local, verb, from }) => {
    const keepsMasks = /^(local\.get|select|v128\.(and|or|xor|not|andnot|bitselect))$/.test(verb);
    const bits = keepsMasks ? Math.min(...from.map((one) => one.maskBits)) : (ruleFor(verb)?.maskBits ?? 0);
    if (bits >= local.maskBits) return false;
    local.maskBits = bits;
    return true;
  });

  // A wrong guess costs only conversions. What makes a vector has the first say, and what uses it the second.
  const suggest = (local, type) => !local.type && type && (local.type = wordOf(type));
  const dataIn = ({ local, from }) => from.filter((one) => local.maskBits > 0 || one.maskBits === 0);
  const inherit = (set) => dataIn(set).some((one) => suggest(set.local, one.type));
  const bequeath = (set) => dataIn(set).some((one) => suggest(one, set.local.type));
  for (const { local, verb } of sets) suggest(local, verb.startsWith('call') ? PASSED : ruleFor(verb)?.gives);
  settle(inherit);
  for (const node of nodes) for (const one of vectorsIn(node)) suggest(one, ruleFor(node[0])?.takes);
  settle((set) => bequeath(set) || inherit(set));
  for (const local of locals.values()) suggest(local, PASSED);
  return locals;
}

/** Returns a vector, or text. `scope` has the vector `locals` and `globals`, and `wanted` is the lane type to give if any will do. */
function lower(node, scope, wanted = PASSED) {
  if (!isList(node)) return node === 'v128' ? times(countOf(PASSED), () => PASSED).join(' ') : node;
  const [verb, name, value] = node;
  const local = scope.locals?.get(name);
  const isGlobal = scope.globals.has(name);
  if (verb === 'func' && isLabel(name)) scope = { ...scope, locals: inferLocals(node) };
  if (verb === 'v128.const') return { type: 'i32', words: node.slice(2).map(int) };
  if (local && (verb === 'param' || verb === 'local'))
    return namesOf(name, local.type)
      .map((lane) => op(verb, lane, local.type))
      .join(' ');
  if (local && verb === 'local.get') return { ...local, ...read(verb, name, local.type) };
  if (local && verb === 'local.set') {
    const vector = lower(value, scope, local.type);
    if (vector.words) return write(verb, name, local.type, vector);
    // A call leaves its lanes on the stack.
    const taken = namesOf(name, local.type).map((lane) => op(verb, lane));
    return [vector, ...taken.toReversed()].join(' ');
  }
  if (isGlobal && verb === 'global.get') return read(verb, name, GLOBAL);
  if (isGlobal && verb === 'global.set') return write(verb, name, GLOBAL, lower(value, scope));
  if (isGlobal && verb === 'global')
    return lower(node[3], scope)
      .words.map((word, i) => op(verb, `${name}.${i}`, op('mut', GLOBAL), word))
      .join(' ');

  const parts = node.slice(1).map((part) => lower(part, scope));
  const operands = parts.filter((_, i) => isList(node[i + 1]));
  const rule = ruleFor(verb);
  if (rule) return rule.make(operands, node.filter((part) => !isList(part)).slice(1), wanted);
  if (verb === 'drop' && parts[0].words) return '';
  if (verb === 'select' && parts[0].words) {
    const [yes, no] = parts.slice(0, 2).map((one) => lanesOf(one, wanted));
    return { type: wanted, words: yes.map((lane, i) => op(verb, lane, no[i], parts[2])) };
  }
  return op(verb, ...parts.flatMap((part) => (part.words ? lanesOf(part, PASSED) : part)));
}

/** Takes and returns the bytes of a module. An instruction that it does not know is refused by name. */
export function lowerSimd(bytes) {
  const wide = binaryen.readBinary(bytes);
  wide.setFeatures(SCALAR_FEATURES | Features.SIMD128);
  wide.runPasses(['ssa-nomerge', 'flatten', 'dce']);
  const tree = parse(wide.emitText());
  wide.dispose();

  const vectorGlobals = tree.filter((node) => node[0] === 'global' && [node[2]].flat().includes('v128'));
  const scalar = binaryen.parseText(lower(tree, { globals: new Set(vectorGlobals.map((node) => node[1])) }));
  scalar.setFeatures(SCALAR_FEATURES);
  if (!scalar.validate()) throw new Error('withoutSimd: the rewritten binary is not valid without SIMD.');
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(0);
  scalar.optimize();
  const lowered = scalar.emitBinary();
  scalar.dispose();
  return lowered;
}
