// Draws a box of smoke as slices that face the camera, from the back to the front. The depth test then stops it at opaque
// meshes, with no picture of the scene's depth.
import { SMOKE_DEFINITIONS } from '../binding/smoke.js';

/** A vertex is a corner of a slice, from −1 to 1 across the box as the camera sees it. */
export const vertexShader = `
#include <common>
#include <fog_pars_vertex>
#include <logdepthbuf_pars_vertex>
uniform float slices;
varying vec3 place;
// From one slice to the next, along the view, in the box's axes.
varying vec3 stride;

void main() {
  mat3 toView = mat3(modelViewMatrix), toBox = inverse(toView);
  vec3 reach = 0.5 * (abs(toView[0]) + abs(toView[1]) + abs(toView[2]));
  vec4 mvPosition = vec4(modelViewMatrix[3].xyz + reach * position, 1.0);
  place = toBox * (reach * position) + 0.5;
  vec3 ray = isOrthographic ? vec3(0.0, 0.0, -1.0) : mvPosition.xyz / max(-mvPosition.z, 1e-4);
  stride = toBox * ray * (2.0 * reach.z / slices);
  gl_Position = projectionMatrix * mvPosition;
  #include <logdepthbuf_vertex>
  #include <fog_vertex>
}`;

export const fragmentShader = `
#include <fog_pars_fragment>
#include <logdepthbuf_pars_fragment>
${SMOKE_DEFINITIONS}
varying vec3 place;
varying vec3 stride;

void main() {
  vec3 point = place + (smokeJitter() - 0.5) * stride;
  if (point != clamp(point, 0.0, 1.0)) discard;
  vec3 texel = textureLod(volume, point, 0.0).rgb;
  if (texel.r == 0.0) discard;
  #include <logdepthbuf_fragment>
  gl_FragColor = vec4(smokeLight(stride, texel.gb), smokeCover(point, texel, length(stride * cells)));
  #include <tonemapping_fragment>
  #include <colorspace_fragment>
  #include <fog_fragment>
}`;
