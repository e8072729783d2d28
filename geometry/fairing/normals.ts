// Normals that are smooth across a mesh's seams.
import { finish } from '../slices.js';
import { gather, vertexNormals } from '../triangles.js';
import { dot, normalize, pointAt, scale, set, setPoint, vector } from '../vectors.js';
import type { JoinedSurface } from './surface.js';

/** A vertex whose own triangles face further than this cosine from its site's is on the back of a two-sided sheet. */
const BACK = -0.7;

/** `drawn` is the mesh's own indices. A vertex with no triangle to go by gets +y, so that every normal is a unit. */
export function smoothNormals(surface: JoinedSurface, drawn: Uint32Array): Float32Array {
  const shared = finish(vertexNormals(surface));
  const positions = gather(surface.positions, surface.siteOf, 3);
  const normals = finish(vertexNormals({ positions, indices: drawn }));
  const [normal, own] = [vector(), vector()];
  surface.siteOf.forEach((site, v) => {
    // Normals that all but cancel can underflow, and come back short.
    normalize(pointAt(shared, site, normal), normal);
    if (dot(normal, normal) === 0) set(normal, 0, 1, 0);
    setPoint(normals, v, scale(normal, dot(normal, pointAt(normals, v, own)) < BACK ? -1 : 1, normal));
  });
  return normals;
}
