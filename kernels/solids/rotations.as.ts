// How the neighbourhood of each node is deformed and turned.
import { Bytes, Vectors, element, exists } from '../math/arrays.as';
import { rowW, rowX, rowY, rowZ, zero } from '../math/lanes.as';
import { Matrix } from '../math/matrix.as';
import { Matrix4, Symmetric4, polarRotation } from '../math/polar.as';
import { Model } from './model.as';

/** The deformation gradient that best fits its neighbours, by least squares, at each node from `first` up to `end`. */
export function fitGradients(model: Model, nodes: Vectors, gradients: Matrix, first: i32, end: i32): void {
  const starts = model.neighbourStarts, neighbours = model.neighbours;
  for (let i = first; i < end; i++) {
    const centre = nodes[i];
    let x = zero(), y = zero(), z = zero();
    for (let k = starts[i], last = starts[i + 1]; k < last; k++) {
      const entry = changetype<usize>(neighbours.from(k)), edge = nodes[load<i32>(entry, 12)] - centre;
      x = x + edge * v128.load32_splat(entry);
      y = y + edge * v128.load32_splat(entry, 4);
      z = z + edge * v128.load32_splat(entry, 8);
    }
    element(gradients, i).set(x, y, z);
  }
}

/** `rotations` must have room for a multiple of four nodes. Given a flag for each four, it leaves those with one set. */
export function fitRotations(model: Model, nodes: Vectors, rotations: Matrix, isKept: Bytes): void {
  const f = changetype<Matrix4>(memory.data(144, 16)), r = changetype<Matrix4>(memory.data(144, 16));
  const gram = changetype<Symmetric4>(memory.data(96, 16)), none = zero();
  for (let i = 0, count = model.nodeCount; i < count; i += 4) {
    if (exists(isKept) && isKept[i >> 2]) continue;
    fitGradients(model, nodes, rotations, i, min(i + 4, count));
    const a = element(rotations, i), b = element(a, 1), c = element(a, 2), d = element(a, 3);
    f.xx = rowX(a.x, b.x, c.x, d.x); f.yx = rowY(a.x, b.x, c.x, d.x); f.zx = rowZ(a.x, b.x, c.x, d.x);
    f.xy = rowX(a.y, b.y, c.y, d.y); f.yy = rowY(a.y, b.y, c.y, d.y); f.zy = rowZ(a.y, b.y, c.y, d.y);
    f.xz = rowX(a.z, b.z, c.z, d.z); f.yz = rowY(a.z, b.z, c.z, d.z); f.zz = rowZ(a.z, b.z, c.z, d.z);
    gram.setGram(f);
    polarRotation(r, f, gram, r.setCofactors(f));
    a.set(rowX(r.xx, r.yx, r.zx, none), rowX(r.xy, r.yy, r.zy, none), rowX(r.xz, r.yz, r.zz, none));
    b.set(rowY(r.xx, r.yx, r.zx, none), rowY(r.xy, r.yy, r.zy, none), rowY(r.xz, r.yz, r.zz, none));
    c.set(rowZ(r.xx, r.yx, r.zx, none), rowZ(r.xy, r.yy, r.zy, none), rowZ(r.xz, r.yz, r.zz, none));
    d.set(rowW(r.xx, r.yx, r.zx, none), rowW(r.xy, r.yy, r.zy, none), rowW(r.xz, r.yz, r.zz, none));
  }
}
