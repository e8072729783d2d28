// Marches each pixel's ray through a box of smoke, from the camera to the first opaque mesh. The box is the unit cube.
import { SMOKE_DEFINITIONS } from '../binding/smoke.js';

export const vertexSource = `
precision highp float;
attribute vec3 position;
uniform mat4 worldViewProjection;
uniform mat4 worldView;
varying vec3 place;
varying vec4 onScreen;
varying float viewZ;

void main() {
  place = position + 0.5;
  viewZ = (worldView * vec4(position, 1.0)).z;
  onScreen = worldViewProjection * vec4(position, 1.0);
  // Depth is tested along the ray, so neither of the camera's planes may cut the box.
  gl_Position = vec4(onScreen.xy, 0.0, onScreen.w);
}`;

export const fragmentSource = `
precision highp float;
${SMOKE_DEFINITIONS}
uniform highp sampler2D sceneDepth;
// In the box's axes: where the camera is, and a metre along its view. An orthographic one has w = 1.
uniform vec4 eye;
uniform vec3 forward;
// Babylon's mode, start, end and density.
uniform vec4 fog;
uniform vec3 fogColor;
uniform float gamma;
varying vec3 place;
varying vec4 onScreen;
varying float viewZ;

const float STEP_CELLS = 0.6;
const float MOST_STEPS = 256.0;

float clearnessOfFog(float range) {
  float thickness = range * fog.w;
  if (fog.x == 3.0) return clamp((fog.z - range) / (fog.z - fog.y), 0.0, 1.0);
  return fog.x == 0.0 ? 1.0 : exp(fog.x == 1.0 ? -thickness : -thickness * thickness);
}

void main() {
  // A point of the ray is start + depth × ray.
  float faceDepth = abs(viewZ);
  vec3 start = eye.w == 1.0 ? place - forward * faceDepth : eye.xyz;
  vec3 ray = (place - start) / faceDepth;
  vec3 inverseRay = 1.0 / (ray + vec3(equal(ray, vec3(0.0))) * 1e-12);
  vec3 entries = min(-start * inverseRay, (1.0 - start) * inverseRay);
  vec3 exits = max(-start * inverseRay, (1.0 - start) * inverseRay);
  float entry = max(entries.x, max(entries.y, entries.z));
  float exit = min(exits.x, min(exits.y, exits.z));
  // Only the far faces draw, as they are there even when the camera is inside.
  if (faceDepth < 0.5 * (entry + exit)) discard;
  float meshDepth = abs(texture2D(sceneDepth, 0.5 + 0.5 * onScreen.xy / onScreen.w).r);
  entry = max(entry, 0.0);
  if (meshDepth > 0.0) exit = min(exit, meshDepth);
  if (exit <= entry) discard;

  float pathCells = (exit - entry) * length(ray * cells);
  float steps = min(ceil(pathCells / STEP_CELLS), MOST_STEPS);
  float jitter = smokeJitter();
  float clearness = 1.0;
  vec3 sums = vec3(0.0);
  for (float i = 0.0; i < steps && clearness > 0.004; i++) {
    float depth = mix(entry, exit, (i + jitter) / steps);
    vec3 point = start + depth * ray;
    vec3 texel = textureLod(volume, point, 0.0).rgb;
    if (texel.r == 0.0) continue;
    float hidden = clearness * smokeCover(point, texel, pathCells / steps);
    sums += hidden * vec3(texel.gb, depth);
    clearness -= hidden;
  }
  float alpha = 1.0 - clearness;
  if (alpha <= 0.0) discard;
  sums /= alpha;
  vec3 light = smokeLight(ray, sums.xy);
  // Bright smoke is eased towards white rather than cut off, unless a later pass maps the tones.
  if (gamma != 1.0) light = pow(1.0 - exp(-1.4 * light), vec3(1.0 / gamma));
  gl_FragColor = vec4(mix(fogColor, light, clearnessOfFog(sums.z)), alpha);
}`;
