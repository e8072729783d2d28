/** Towards a cube's faces, edges and corners, each followed by its opposite. They are not of unit length. */
export const DIRECTIONS = [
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
].flatMap(([x, y, z]) => [x, y, z, -x, -y, -z]);
export const DIRECTION_COUNT = 26;

/** How far some points reach in each of `DIRECTIONS`, and which of them do. */
export class Extremes {
  readonly reach: number[] = Array.from({ length: DIRECTION_COUNT }, () => -Infinity);
  readonly points: number[] = Array.from({ length: DIRECTION_COUNT }, () => 0);

  add(point: number, x: number, y: number, z: number): void {
    this.stretch(0, x, point);
    this.stretch(2, y, point);
    this.stretch(4, z, point);
    this.stretch(6, x + y, point);
    this.stretch(8, x - y, point);
    this.stretch(10, x + z, point);
    this.stretch(12, x - z, point);
    this.stretch(14, y + z, point);
    this.stretch(16, y - z, point);
    this.stretch(18, x + y + z, point);
    this.stretch(20, x + y - z, point);
    this.stretch(22, x - y + z, point);
    this.stretch(24, x - y - z, point);
  }

  private stretch(direction: number, value: number, point: number): void {
    const { reach } = this;
    if (value > reach[direction]) {
      reach[direction] = value;
      this.points[direction] = point;
    }
    if (-value > reach[direction + 1]) {
      reach[direction + 1] = -value;
      this.points[direction + 1] = point;
    }
  }
}
