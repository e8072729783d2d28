// The moments of what a closed mesh encloses, summed over tetrahedra from its first corner.
import { Ints } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';

/** Adds to 6V, then 24 times the first moments, then 120 times the second: xx, yy, zz, xy, xz, yz. */
export function addMoments(positions: Doubles, indices: Ints, sums: Doubles, from: i32, to: i32): void {
  const first = positions.from(3 * indices[0]), ox = first[0], oy = first[1], oz = first[2];
  for (let t = from; t < to; t++) {
    const a = positions.from(3 * indices[3 * t]), b = positions.from(3 * indices[3 * t + 1]), c = positions.from(3 * indices[3 * t + 2]);
    const ax = a[0] - ox, ay = a[1] - oy, az = a[2] - oz;
    const bx = b[0] - ox, by = b[1] - oy, bz = b[2] - oz;
    const cx = c[0] - ox, cy = c[1] - oy, cz = c[2] - oz;
    const x = ax + bx + cx, y = ay + by + cy, z = az + bz + cz;
    const six = ax * (by * cz - bz * cy) + ay * (bz * cx - bx * cz) + az * (bx * cy - by * cx);
    sums.add(0, six);
    sums.add(1, six * x); sums.add(2, six * y); sums.add(3, six * z);
    sums.add(4, six * (x * x + ax * ax + bx * bx + cx * cx));
    sums.add(5, six * (y * y + ay * ay + by * by + cy * cy));
    sums.add(6, six * (z * z + az * az + bz * bz + cz * cz));
    sums.add(7, six * (x * y + ax * ay + bx * by + cx * cy));
    sums.add(8, six * (x * z + ax * az + bx * bz + cx * cz));
    sums.add(9, six * (y * z + ay * az + by * bz + cy * cz));
  }
}
