/** The three pairs of axes, each followed by the one left over. */
const PLANES = [0, 1, 2, 0, 2, 1, 1, 2, 0];

/** Where each entry of a symmetric matrix is among its six: xx, yy, zz, xy, xz and yz. */
export const SYMMETRIC = [0, 3, 4, 3, 1, 5, 4, 5, 2];

/** Makes a symmetric 3 × 3 matrix diagonal by Jacobi's rotations, and writes its eigenvectors to `axes` one after another. */
export function findPrincipalAxes(m: Float64Array, axes: Float64Array): void {
  for (let k = 0; k < 9; k++) axes[k] = Number(k % 4 === 0);
  const negligible = 1e-10 * Math.sqrt(m[0] ** 2 + m[4] ** 2 + m[8] ** 2 + m[1] ** 2 + m[2] ** 2 + m[5] ** 2);
  for (let turn = 0, skipped = 0; skipped < 3 && turn < 60; turn++) {
    const p = PLANES[3 * (turn % 3)];
    const q = PLANES[3 * (turn % 3) + 1];
    const r = PLANES[3 * (turn % 3) + 2];
    const entry = m[3 * p + q];
    skipped = Math.abs(entry) > negligible ? 0 : skipped + 1;
    if (skipped) continue;
    const half = (m[4 * q] - m[4 * p]) / (2 * entry);
    const tangent = (half < 0 ? -1 : 1) / (Math.abs(half) + Math.sqrt(half * half + 1));
    const cosine = 1 / Math.sqrt(tangent * tangent + 1);
    const sine = tangent * cosine;
    const withP = m[3 * r + p];
    m[4 * p] -= tangent * entry;
    m[4 * q] += tangent * entry;
    m[3 * p + q] = m[3 * q + p] = 0;
    m[3 * r + p] = m[3 * p + r] = cosine * withP - sine * m[3 * r + q];
    m[3 * r + q] = m[3 * q + r] = sine * withP + cosine * m[3 * r + q];
    for (let k = 0; k < 3; k++) {
      const ofP = axes[3 * p + k];
      axes[3 * p + k] = cosine * ofP - sine * axes[3 * q + k];
      axes[3 * q + k] = sine * ofP + cosine * axes[3 * q + k];
    }
  }
}
