import {
  type AmbientLight,
  Box3,
  BufferAttribute,
  BufferGeometry,
  Color,
  Data3DTexture,
  type DirectionalLight,
  type HemisphereLight,
  type Light,
  LinearFilter,
  Mesh,
  SRGBColorSpace,
  type Scene,
  ShaderMaterial,
  Sphere,
  UniformsLib,
  UniformsUtils,
  Vector3,
} from 'three';
import { length } from '../../geometry/vectors.js';
import { keepDrawing } from '../binding/drawing.js';
import { CALL, ENVIRONMENT_LIGHT, type SmokeLookOf, SmokeVolume } from '../binding/smoke.js';
import { refuse, show } from '../checks.js';
import type { Physics } from '../engine.js';
import { easel } from './easel.js';
import { fragmentShader, vertexShader } from './smokeShader.js';
import { addOwned } from './stage.js';

export type SmokeLookOptions = SmokeLookOf<Light>;

const MOST_SLICES = 160;
const CORNERS = [-1, -1, 1, -1, 1, 1, -1, -1, 1, 1, -1, 1];

const [albedo, glow, point] = [new Color(), new Color(), new Vector3()];

function slicesOf(count: number): BufferGeometry {
  const positions = new Float32Array(18 * count).map((_, at) =>
    at % 3 < 2 ? CORNERS[2 * (Math.floor(at / 3) % 6) + (at % 3)] : (2 * Math.floor(at / 18) + 1) / count - 1,
  );
  const geometry = new BufferGeometry().setAttribute('position', new BufferAttribute(positions, 3));
  geometry.boundingBox = new Box3(new Vector3(-0.5, -0.5, -0.5), new Vector3(0.5, 0.5, 0.5));
  geometry.boundingSphere = geometry.boundingBox.getBoundingSphere(new Sphere());
  return geometry;
}

const isAllRound = (light: Light): boolean =>
  (light as AmbientLight).isAmbientLight || (light as HemisphereLight).isHemisphereLight;

/** Returns the first light that shines from somewhere, and puts in `sky` what a matt white surface gets from the others. */
function readLights(scene: Scene, sky: Color): Light | undefined {
  let [sun, count]: [Light | undefined, number] = [undefined, 0];
  sky.setScalar(0);
  scene.traverseVisible((node) => {
    const light = node as Light;
    if (!light.isLight) return;
    count++;
    if (isAllRound(light)) sky.add(glow.copy(light.color).multiplyScalar(light.intensity / Math.PI));
    else sun ??= light;
  });
  if (scene.environment || count === 0) sky.addScalar(ENVIRONMENT_LIGHT * scene.environmentIntensity);
  return sun;
}

/** Sets the way that a light shines at a point, and its colour there. */
function aim(light: Light | undefined, at: Vector3, direction: Vector3, color: Color): void {
  direction.set(0, -1, 0);
  if (!light?.visible) return void color.setScalar(0);
  const { isDirectionalLight, target } = light as DirectionalLight;
  if (isDirectionalLight) point.setFromMatrixPosition(target.matrixWorld);
  else point.copy(at);
  point.sub(direction.setFromMatrixPosition(light.matrixWorld));
  const distance = point.length();
  if (distance > 0) direction.copy(point).divideScalar(distance);
  else direction.set(0, -1, 0);
  const fading = isDirectionalLight ? 1 : Math.max(distance, 0.1) ** ((light as { decay?: number }).decay ?? 2);
  color.copy(light.color).multiplyScalar(light.intensity / Math.PI / fading);
}

/**
 * Makes a mesh that draws smoke as a lit volume, among the scene's opaque meshes. It needs `WebGLRenderer`. Removing the smoke
 * disposes of the mesh; disposing of the mesh leaves the smoke.
 */
export function drawSmoke(physics: Physics, entity: number, scene: Scene, options: SmokeLookOptions = {}): Mesh {
  const smoke = new SmokeVolume(physics, entity, options);
  easel.checkScene(CALL, scene);
  const { light } = options;
  if (light !== undefined && !light?.isLight)
    refuse(CALL, 'light must be a three.js light', show(light), "Leave it out for the scene's first.", TypeError);

  const { cells, color, cellDepth, lowOpen, highOpen } = smoke;
  const filters = { minFilter: LinearFilter, magFilter: LinearFilter, needsUpdate: true };
  const volume = Object.assign(new Data3DTexture(smoke.painter.texels, cells.x, cells.y, cells.z), filters);
  const slices = Math.min(Math.ceil(length(cells)), MOST_SLICES);
  const [sunDirection, sunColor, skyColor] = [new Vector3(), new Color(), new Color()];
  const values = { volume, slices, cells, cellDepth, lowOpen, highOpen, sunDirection, sunColor, skyColor };
  const uniforms = UniformsUtils.clone(UniformsLib.fog) as ShaderMaterial['uniforms'];
  for (const [name, value] of Object.entries(values)) uniforms[name] = { value };
  const material = new ShaderMaterial({
    uniforms,
    vertexShader,
    fragmentShader,
    transparent: true,
    depthWrite: false,
    fog: true,
  });

  const mesh = Object.assign(new Mesh(slicesOf(slices), material), { name: 'smoke', raycast: () => {} });
  mesh.position.copy(smoke.centre);
  mesh.scale.copy(cells).multiplyScalar(smoke.cellSize);
  const draw = (isRestored: boolean): void => {
    const first = readLights(scene, skyColor);
    aim(light ?? first, mesh.position, sunDirection, sunColor);
    skyColor.multiply(albedo.setRGB(color.r, color.g, color.b, SRGBColorSpace));
    sunColor.multiply(albedo);
    if (smoke.paint(sunDirection, isRestored)) volume.needsUpdate = true;
  };
  const dispose = (): void => [material, volume].forEach((part) => part.dispose());
  return keepDrawing<Mesh>(CALL, easel, smoke.engine, entity, addOwned(scene, mesh), {
    fits: () => smoke.fits(),
    draw,
    dispose,
  });
}
