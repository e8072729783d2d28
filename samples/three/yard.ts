// Many kinds of body, each bound by one call.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import bunny from '@pmndrs/assets/models/bunny.glb.js';
import * as PLIANT from 'pliant';
import * as BIND from 'pliant/three';
import * as THREE from 'three';
import dracoBinary from 'three/addons/libs/draco/gltf/draco_decoder.wasm?url';
import dracoWrapper from 'three/addons/libs/draco/gltf/draco_wasm_wrapper.js?url';
import { DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { type Studio, paint } from './studio.js';

export class Yard {
  /** Meshes that Rapier's bodies carry, by handle: a restore replaces the bodies themselves. */
  readonly carried = new Map<number, THREE.Mesh>();

  constructor(
    readonly physics: PLIANT.Physics,
    readonly studio: Studio,
  ) {}

  addBlock(color: string, [width, height, depth]: THREE.Vector3Tuple, [x, y, z]: THREE.Vector3Tuple): void {
    this.studio.add(new THREE.BoxGeometry(width, height, depth), paint(color), x, y, z);
    this.physics.rigid.createCollider(
      RAPIER.ColliderDesc.cuboid(width / 2, height / 2, depth / 2).setTranslation(x, y, z),
    );
  }

  addBall(radius: number, mass: number, { x, y, z }: PLIANT.Vector): RAPIER.RigidBody {
    const rigid = this.physics.rigid as unknown as RAPIER.World;
    const body = rigid.createRigidBody(RAPIER.RigidBodyDesc.dynamic().setTranslation(x, y, z).setAngularDamping(1));
    rigid.createCollider(RAPIER.ColliderDesc.ball(radius).setMass(mass), body);
    this.carried.set(body.handle, this.studio.add(new THREE.SphereGeometry(radius), paint('#4a5268', 'metal')));
    return body;
  }
}

const at = (x: number, y: number, z: number): THREE.Vector3 => new THREE.Vector3(x, y, z);

function stripes(colors: string[]): THREE.Texture {
  const pixels = colors.flatMap((color) => [1, 3, 5].map((i) => parseInt(color.slice(i, i + 2), 16)).concat(255));
  const texture = new THREE.DataTexture(Uint8Array.from(pixels), 1, colors.length);
  return Object.assign(texture, { colorSpace: THREE.SRGBColorSpace, needsUpdate: true });
}

async function addBunny({ physics, studio }: Yard): Promise<void> {
  const draco = new DRACOLoader().setDecoderPath({ js: dracoWrapper, wasm: dracoBinary });
  const { scene: model } = await new GLTFLoader().setDRACOLoader(draco).loadAsync(bunny);
  draco.dispose();
  const look = { name: 'bunny', material: paint('#ff3d7f', 'gloss'), castShadow: true, receiveShadow: true };
  model.traverse((node) => node instanceof THREE.Mesh && Object.assign(node, look));
  model.scale.setScalar(0.75 / new THREE.Box3().setFromObject(model).getSize(at(0, 0, 0)).y);
  model.position.set(-0.45, 0.9, 1);
  studio.scene.add(model);
  BIND.addSoftMesh(physics, model, {
    material: { youngModulus: 9e4, poissonRatio: 0.4, density: 600 },
    targetTets: 600,
  });
}

function addFlag(yard: Yard): void {
  const { physics, studio } = yard;
  yard.addBlock('#39405a', [0.04, 2.1, 0.04], [-2.42, 1.05, -1]);
  const material = Object.assign(paint('#ffffff', 'fabric'), {
    map: stripes(['#1e7be0', '#fff6e0', '#ffc21a', '#fff6e0', '#1e7be0']),
  });
  const flag = Object.assign(studio.add(new THREE.PlaneGeometry(1.1, 0.7, 22, 14), material, -1.84, 1.72, -1), {
    name: 'flag',
  });
  BIND.addClothMesh(physics, flag, {
    material: PLIANT.fabrics.silk,
    pinned: ({ x }) => x < -2.38,
    selfCollision: false,
  });
  PLIANT.setWind(physics, { velocity: at(2.2, 0, 0.1), gusts: 0.3, gustSize: 2.5 });
}

function addPendulum(yard: Yard): void {
  const { physics, studio } = yard;
  const [pivot, start] = [at(0.3, 2.05, -0.7), at(-1.1, 1.5, -0.7)];
  yard.addBlock('#39405a', [0.07, 2.15, 0.07], [0.3, 1.075, -1.4]);
  yard.addBlock('#39405a', [0.07, 0.07, 0.8], [0.3, 2.115, -1.035]);
  const points = Array.from({ length: 16 }, (_, i) =>
    pivot
      .clone()
      .lerp(start, (0.89 * i) / 15)
      .toArray(),
  ).flat();
  const rope = PLIANT.addRod(physics, { points, radius: 0.014, material: PLIANT.rodMaterials.rope, pinned: [0] });
  PLIANT.attach(physics, rope, { vertex: 15, body: yard.addBall(0.15, 40, start) });
  Object.assign(BIND.drawRod(physics, rope, studio.scene), { material: paint('#c98f45'), castShadow: true });

  const outline = [
    0, 0, 0.14, 0, 0.24, 0.2, 0.27, 0.4, 0.2, 0.6, 0.1, 0.7, 0.14, 0.8, 0.11, 0.8, 0.07, 0.7, 0.17, 0.58, 0.24, 0.4,
    0.21, 0.21, 0.12, 0.04, 0, 0.04,
  ];
  const turned = Array.from({ length: outline.length / 2 }, (_, i) => new THREE.Vector2().fromArray(outline, 2 * i));
  const vase = Object.assign(
    studio.add(new THREE.LatheGeometry(turned, 24), paint('#12a5b8', 'gloss'), 0.75, 0.1, -0.7),
    { name: 'vase' },
  );
  yard.addBlock('#f2efe8', [0.55, 0.1, 0.55], [0.75, 0.05, -0.7]);
  const material = { ...PLIANT.brittleMaterials.ceramic, tensileStrength: 1.5e6 };
  BIND.addBreakableMesh(physics, vase, { material, maxPieces: 20, innerMaterial: paint('#f4dcc0') });
}

function addPond(yard: Yard): void {
  const { physics, studio } = yard;
  const [x, z, half] = [1.55, 0.85, 0.6];
  for (const side of [-1, 1]) {
    yard.addBlock('#f2efe8', [2 * half + 0.16, 0.26, 0.08], [x, 0.13, z + side * (half + 0.04)]);
    yard.addBlock('#f2efe8', [0.08, 0.26, 2 * half], [x + side * (half + 0.04), 0.13, z]);
  }
  const bounds = { min: at(x - half, 0, z - half), max: at(x + half, 0.4, z + half) };
  const pond = PLIANT.addShallowWater(physics, { bounds, cellSize: 0.04, level: 0.19 });
  BIND.drawShallowWater(physics, pond, studio.scene, { visibility: 0.3 });
  const ring = studio.add(
    new THREE.TorusGeometry(0.19, 0.075, 14, 32).rotateX(1.2),
    paint('#ff7a1a', 'gloss'),
    x,
    1.2,
    z,
  );
  BIND.addPropMesh(physics, ring, { mass: 4 });
}

function addHoney(yard: Yard): void {
  const { physics, studio } = yard;
  const [x, z] = [0.42, 1.25];
  yard.addBlock('#f2efe8', [0.2, 0.24, 0.2], [x, 0.12, z]);
  const bounds = { min: at(x - 0.42, 0, z - 0.42), max: at(x + 0.42, 0.9, z + 0.42) };
  const fill = {
    mesh: { positions: new THREE.IcosahedronGeometry(0.17, 2).attributes.position.array },
    position: at(x, 0.65, z),
  };
  const material = { ...PLIANT.liquids.honey, viscosity: 400 };
  BIND.drawLiquid(
    physics,
    PLIANT.addLiquid(physics, { bounds, cellSize: 0.04, fill, material }),
    studio.scene,
  ).castShadow = true;
}

function addChimney(yard: Yard): void {
  const { physics, studio } = yard;
  yard.addBlock('#b8553c', [0.26, 0.85, 0.26], [1.65, 0.425, -1.2]);
  const bounds = { min: at(1.2, 0.55, -1.65), max: at(3.1, 1.9, -0.75) };
  const plume = PLIANT.addSmoke(physics, { bounds, cellSize: 0.07, vorticity: 8, fadeRate: 0.4 });
  PLIANT.addEmitter(physics, plume, {
    position: at(1.65, 0.96, -1.2),
    radius: 0.11,
    rate: 0.06,
    velocity: at(0, 1.5, 0),
    temperature: 300,
  });
  BIND.drawSmoke(physics, plume, studio.scene, { color: { r: 0.75, g: 0.66, b: 0.98 }, extinction: 40 });
}

function addGrass({ physics, studio }: Yard): void {
  const [x, z] = [-1.75, 0.7];
  studio.add(new THREE.CylinderGeometry(0.34, 0.36, 0.06, 32), paint('#5c4632'), x, 0.03, z);
  const points = Array.from({ length: 160 }, (_, blade) => {
    const [out, turn, height] = [0.3 * Math.sqrt(blade / 160), 2.4 * blade, 0.34 + 0.1 * Math.sin(7 * blade)];
    return [0, 0.25, 0.5, 0.75, 1].flatMap((up) => {
      const reach = out * (1 + 0.5 * up * up);
      return [x + reach * Math.cos(turn), 0.06 + height * up, z + reach * Math.sin(turn)];
    });
  }).flat();
  const grass = PLIANT.addHair(physics, { points, strandSizes: 5, radius: 0.002, material: PLIANT.rodMaterials.grass });
  Object.assign(BIND.drawHair(physics, grass, studio.scene, { width: 0.02 }), {
    material: paint('#4db33d', 'fabric'),
    castShadow: true,
  });
}

export async function buildYard(physics: PLIANT.Physics, studio: Studio): Promise<Yard> {
  const yard = new Yard(physics, studio);
  for (const add of [addBunny, addFlag, addPendulum, addPond, addHoney, addChimney, addGrass]) await add(yard);
  return yard;
}
