import { Mesh, type Scene, Vector3, VertexData } from '@babylonjs/core';

/** A box with round edges, and vertices `spacing` apart to show it bending. */
export function createSoftBox(scene: Scene, size: Vector3, rounding: number, spacing = 0.04): Mesh {
  const half = size.scale(0.5);
  const core = half.subtractFromFloats(rounding, rounding, rounding);
  const stopsAlong = (axis: number): number[] => {
    const flat = core.asArray()[axis];
    const count = Math.max(Math.ceil((2 * flat) / spacing), 1);
    const edge = [1, 0.4].map((share) => flat + share * rounding);
    return [
      ...edge.map((value) => -value),
      ...Array.from({ length: count + 1 }, (_, i) => flat * ((2 * i) / count - 1)),
      ...edge.reverse(),
    ];
  };
  const [positions, normals, indices]: number[][] = [[], [], []];
  for (let face = 0; face < 6; face++) {
    const [axis, side] = [face >> 1, face & 1 ? 1 : -1];
    const [us, vs] = [stopsAlong((axis + 1) % 3), stopsAlong((axis + 2) % 3)];
    us.forEach((u, i) =>
      vs.forEach((v, j) => {
        const local = [side * half.asArray()[axis], side * u, v];
        const point = new Vector3(...[0, 1, 2].map((k) => local[(k + 3 - axis) % 3]));
        const inner = Vector3.Clamp(point, core.negate(), core);
        const normal = point.subtract(inner).normalize();
        const here = positions.push(...inner.add(normal.scale(rounding)).asArray()) / 3 - 1;
        normals.push(...normal.asArray());
        if (i > 0 && j > 0)
          indices.push(here, here - 1, here - vs.length, here - 1, here - vs.length - 1, here - vs.length);
      }),
    );
  }
  const mesh = new Mesh('soft box', scene);
  Object.assign(new VertexData(), { positions, normals, indices }).applyToMesh(mesh);
  return mesh;
}
