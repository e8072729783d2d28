// What the scenes of hair and grass share.
import type { Color3, Mesh, PBRMaterial, Vector3 } from '@babylonjs/core';
import type { HairStrands } from 'pliant';
import type { Kit } from './kit.js';

/** A repeatable number from 0 to 1 for each pair. */
export const noise = (index: number, kind: number): number =>
  Math.abs(43758.5453 * Math.sin(12.9898 * index + 78.233 * kind)) % 1;

/** The strands must all have the same number of points. */
export const pack = (strands: Vector3[][]): HairStrands => ({
  points: strands.flat().flatMap((point) => point.asArray()),
  strandSizes: strands[0].length,
});

/** Colours the ribbons of `drawHair`, by strand and by the share of the way along it. */
export function dye(
  kit: Kit,
  ribbons: Mesh,
  size: number,
  colourAt: (strand: number, along: number) => Color3,
): PBRMaterial {
  const colours = new Float32Array(4 * ribbons.getTotalVertices()).fill(1);
  for (let point = 0; point < colours.length / 8; point++) {
    const colour = colourAt(Math.floor(point / size), (point % size) / (size - 1)).toLinearSpace();
    colour.toArray(colours, 8 * point).toArray(colours, 8 * point + 4);
  }
  ribbons.setVerticesData('color', colours);
  return Object.assign(kit.paint(ribbons, '#ffffff', 'matte').material as PBRMaterial, { backFaceCulling: false });
}
