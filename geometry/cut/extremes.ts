/** Towards a cube's faces, edges and corners, each followed by its opposite. They are not of unit length. */
export const DIRECTIONS = new Float64Array(
  [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [1, 1, 0],
    [1, -1, 0],
    [1, 0, 1],
    [1, 0, -1],
    [0, 1, 1],
    [0, 1, -1],
    [1, 1, 1],
    [1, 1, -1],
    [1, -1, 1],
    [1, -1, -1],
  ].flatMap(([x, y, z]) => [x, y, z, -x, -y, -z]),
);
export const DIRECTION_COUNT = 26;

const along = new Float64Array(DIRECTION_COUNT / 2);

/** How far some points reach in each of `DIRECTIONS`, and which of them do. */
export class Extremes {
  readonly reach = new Float64Array(DIRECTION_COUNT).fill(-Infinity);
  readonly points = new Int32Array(DIRECTION_COUNT);

  clear(): void {
    this.reach.fill(-Infinity);
  }

  add(point: number, x: number, y: number, z: number): void {
    const { reach, points } = this;
    along[0] = x;
    along[1] = y;
    along[2] = z;
    along[3] = x + y;
    along[4] = x - y;
    along[5] = x + z;
    along[6] = x - z;
    along[7] = y + z;
    along[8] = y - z;
    along[9] = x + y + z;
    along[10] = x + y - z;
    along[11] = x - y + z;
    along[12] = x - y - z;
    for (let k = 0; k < DIRECTION_COUNT; k += 2) {
      const value = along[k >> 1];
      if (value > reach[k]) {
        reach[k] = value;
        points[k] = point;
      }
      if (-value > reach[k + 1]) {
        reach[k + 1] = -value;
        points[k + 1] = point;
      }
    }
  }
}
