/** A point or direction. Rapier's, Babylon's and three's vectors all fit. */
export interface Vector {
  x: number;
  y: number;
  z: number;
}

/** A rotation, as a unit quaternion. */
export interface Quaternion extends Vector {
  w: number;
}
