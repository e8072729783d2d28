// Wavefront OBJ. Each triangle gets vertices of its own, as in three.js's loader.
import { areaNormal } from '../../../geometry/triangles.js';
import { normalize } from '../../../geometry/vectors.js';
import type { CheckedMesh } from '../../meshChecks.js';
import type { Scanner } from './scanner.js';
import { checkTriangleCount, joinMeshes, meshOf, readTriple } from './surface.js';

const CORNER = /^([+-]?\d+)(?:\/(?:[+-]?\d+)?(?:\/([+-]?\d+)?)?)?$/;

interface Corner {
  position: number[];
  normal: number[] | undefined;
}

/** Negative numbers count back from the latest. */
function lookUp(scanner: Scanner, kind: string, text: string, listed: number[][]): number[] {
  const count = listed.length;
  if (Number(text) === 0 || Math.abs(Number(text)) > count)
    scanner.fail(`a face must use the ${count} ${kind} listed before it, counted from 1`, text);
  return listed.at(Number(text) > 0 ? Number(text) - 1 : Number(text))!;
}

function readCorners(scanner: Scanner, vertices: number[][], normals: number[][]): Corner[] {
  const corners = [];
  while (scanner.hasMoreOnLine()) {
    const word = scanner.wordOnLine();
    if (word === '\\') {
      scanner.skipLine();
      continue;
    }
    const [, vertex, normal] = CORNER.exec(word) ?? scanner.reject('a corner, such as 1, 1/2 or 1/2/3', word);
    corners.push({
      position: lookUp(scanner, 'vertices', vertex, vertices),
      normal: normal ? lookUp(scanner, 'normals', normal, normals) : undefined,
    });
  }
  if (corners.length < 3) scanner.fail('a face must have at least three corners', String(corners.length));
  return corners;
}

export function readObj(scanner: Scanner): CheckedMesh {
  const [listedVertices, listedNormals]: number[][][] = [[], []];
  const [positions, normals]: number[][] = [[], []];
  const addFace = (corners: Corner[]): void => {
    checkTriangleCount(scanner, positions.length / 9 + corners.length - 2);
    const hasNormals = corners.every(({ normal }) => normal);
    for (let k = 2; k < corners.length; k++) {
      const [first, triangle] = [positions.length / 3, [corners[0], corners[k - 1], corners[k]]];
      for (const { position } of triangle) positions.push(...position);
      const { x, y, z } = normalize(areaNormal(positions, first, first + 1, first + 2));
      for (const { normal } of triangle) normals.push(...(hasNormals ? normal! : [x, y, z]));
    }
  };
  scanner.keepsToLine = true;
  for (let word = scanner.keyword(); word !== ''; word = scanner.keyword()) {
    if (word === 'v') listedVertices.push(readTriple(scanner, 'a coordinate'));
    else if (word === 'vn') listedNormals.push(readTriple(scanner, 'a component of a normal'));
    else if (word === 'f') addFace(readCorners(scanner, listedVertices, listedNormals));
    else if (!/^[a-z]\w*$/.test(word)) scanner.reject('a keyword, such as v or f', word);
    // A backslash carries a line on.
    while (scanner.line().endsWith('\\'));
  }
  return joinMeshes(scanner.name, [meshOf(positions, normals)]);
}
