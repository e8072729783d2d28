// Wavefront OBJ, through three.js.
import { OBJLoader } from 'three/addons/loaders/OBJLoader.js';
import type { CheckedMesh } from '../../meshChecks.js';
import type { Scanner } from './scanner.js';
import { checkTriangleCount, joinMeshes, meshOf, readTriple } from './surface.js';

const CORNER = /^([+-]?\d+)(?:\/(?:[+-]?\d+)?(?:\/([+-]?\d+)?)?)?$/;

/** Negative numbers count back from the latest. */
function checkReference(scanner: Scanner, kind: string, text: string, count: number): void {
  if (Number(text) === 0 || Math.abs(Number(text)) > count)
    scanner.fail(`a face must use the ${count} ${kind} listed before it, counted from 1`, text);
}

function readCorners(scanner: Scanner, vertexCount: number, normalCount: number): string[] {
  const corners = [];
  while (scanner.hasMoreOnLine()) {
    const word = scanner.wordOnLine();
    if (word === '\\') {
      scanner.skipLine();
      continue;
    }
    const [, vertex, normal] = CORNER.exec(word) ?? scanner.reject('a corner, such as 1, 1/2 or 1/2/3', word);
    checkReference(scanner, 'vertices', vertex, vertexCount);
    if (normal) checkReference(scanner, 'normals', normal, normalCount);
    corners.push(normal ? `${vertex}//${normal}` : vertex);
  }
  if (corners.length < 3) scanner.fail('a face must have at least three corners', String(corners.length));
  const hasNormals = corners.every((corner) => corner.includes('/'));
  return hasNormals ? corners : corners.map((corner) => corner.split('/')[0]);
}

export function readObj(scanner: Scanner): CheckedMesh {
  const lines: string[] = [];
  let [vertexCount, normalCount, triangleCount] = [0, 0, 0];
  scanner.keepsToLine = true;
  for (let word = scanner.keyword(); word !== ''; word = scanner.keyword()) {
    if (word === 'v') {
      lines.push(`v ${readTriple(scanner, 'a coordinate')}`);
      vertexCount++;
    } else if (word === 'vn') {
      lines.push(`vn ${readTriple(scanner, 'a component of a normal')}`);
      normalCount++;
    } else if (word === 'f') {
      const corners = readCorners(scanner, vertexCount, normalCount);
      checkTriangleCount(scanner, (triangleCount += corners.length - 2));
      lines.push(`f ${corners.join(' ')}`);
    } else if (!/^[a-z]\w*$/.test(word)) scanner.reject('a keyword, such as v or f', word);
    // A backslash carries a line on.
    while (scanner.line().endsWith('\\'));
  }
  const { children } = new OBJLoader().parse(triangleCount > 0 ? lines.join('\n') : '');
  return joinMeshes(
    scanner.name,
    children.map(({ geometry }) => meshOf(geometry)),
  );
}
