import type { RigidBody, SdpMatrix3 } from '@dimforge/rapier3d-compat';

/** Rapier only writes its elements, so one serves every copy of Rapier. */
const matrix = { elements: new Float32Array(16) };

/** In world axes: xx, xy, xz, yy, yz and zz. The array is reused. */
export const inverseInertiaOf = (body: RigidBody): Float32Array =>
  body.effectiveWorldInvInertia(matrix as SdpMatrix3).elements;
