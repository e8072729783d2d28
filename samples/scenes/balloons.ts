import {
  Color3,
  CreateIcoSphereVertexData,
  Mesh,
  MeshBuilder,
  type PBRMaterial,
  Quaternion,
  Vector3,
} from '@babylonjs/core';
import { addSprings, addSystem, attach, cutCloth, getBodyState, getSurface, setWind } from 'pliant';
import { addClothMesh, drawSprings } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';

const COLOURS = ['#f01e3c', '#ffc400', '#1479ff', '#ff4fa3', '#14c46a', '#ff7a00', '#8f3dff'];
const RADIUS = 0.148;
const TIE = new Vector3(0, 0.11, 0);
const STRING_POINTS = 9;

/** A pear's radius and height, at an angle from its neck. */
function outlineAt(angle: number): [number, number] {
  const down = (1 + Math.cos(angle)) / 2;
  return [RADIUS * Math.sin(angle) * (1.04 - 0.34 * down ** 3), RADIUS * (2.45 - 2.1 * down - 0.35 * down ** 4)];
}

/** It has 252 vertices once its seams are sewn, and the first is its neck. */
function createBalloon(kit: Kit, colour: string): Mesh {
  const data = CreateIcoSphereVertexData({ subdivisions: 5, flat: false });
  const first = Vector3.FromArray(data.positions!).normalize();
  const upright = Quaternion.FromUnitVectorsToRef(first, Vector3.Down(), new Quaternion());
  for (let at = 0; at < data.positions!.length; at += 3) {
    const { x, y, z } = Vector3.FromArray(data.positions!, at).applyRotationQuaternion(upright);
    const [angle, turn] = [Math.atan2(Math.hypot(x, z), -y), Math.atan2(z, x)];
    const around = (out: number, up: number): Vector3 => new Vector3(out * Math.cos(turn), up, out * Math.sin(turn));
    const [below, above] = [outlineAt(angle - 0.01), outlineAt(angle + 0.01)];
    around(...outlineAt(angle)).toArray(data.positions!, at);
    around(above[1] - below[1], below[0] - above[0])
      .normalize()
      .toArray(data.normals!, at);
  }
  const mesh = new Mesh('balloon', kit.scene);
  data.applyToMesh(mesh);
  Object.assign(kit.paint(mesh, colour, 'gloss').material as PBRMaterial, {
    backFaceCulling: false,
    twoSidedLighting: true,
    roughness: 0.16,
    emissiveColor: Color3.FromHexString(colour).toLinearSpace().scale(0.12),
  });
  return mesh;
}

function addString(kit: Kit, balloon: number, neck: Vector3): void {
  const shares = Array.from({ length: STRING_POINTS }, (_, i) => i / (STRING_POINTS - 1));
  const string = addSprings(kit.physics, {
    points: shares.flatMap((share) => Vector3.Lerp(TIE, neck, share).asArray()),
    pairs: shares.slice(1).flatMap((_, i) => [i, i + 1]),
    stiffness: 300,
    mass: 0.008,
    pinned: [0],
    drag: 2,
    // It meets the floor and balls, but neither balloons nor other strings.
    collisionGroups: 0x0002fff9,
    selfCollision: false,
  });
  attach(kit.physics, string, { vertex: STRING_POINTS - 1, other: { entity: balloon, vertex: 0 } });
  kit.paint(drawSprings(kit.physics, string, kit.scene, { radius: 0.0022 }), '#4a5168', 'matte');
}

/** Two crossed cuts from the crown down to a height: 0 is the neck, and 1 the centre. */
function slash({ physics }: Kit, balloon: number, low: number): void {
  const neck = Vector3.FromArray(getSurface(physics, balloon).positions);
  const { x, y, z } = getBodyState(physics, balloon).centerOfMass;
  const up = new Vector3(x, y, z).subtract(neck);
  const across = up.cross(new Vector3(0.3, 0.1, 1)).normalize();
  for (const side of [across, across.cross(up).normalize()]) {
    const corner = (height: number, way: number): Vector3 => neck.add(up.scale(height)).add(side.scale(way));
    cutCloth(physics, balloon, [corner(low, -1), corner(low, 1), corner(3, 1), corner(3, -1)]);
  }
}

export const balloons: Sample = {
  title: 'Balloons',
  blurb: 'Latex shells that hold gas. Drag one about, or click it to pop it.',
  view: { distance: 3.7, height: 0.95, tilt: 1.42 },

  build(kit) {
    const weight = MeshBuilder.CreateCylinder('weight', { diameterTop: 0.03, diameterBottom: 0.14, height: TIE.y });
    kit.paint(weight, '#ffc233', 'metal').position.y = TIE.y / 2;
    const whole = COLOURS.map((colour, i) => {
      const mesh = createBalloon(kit, colour);
      const lean = Quaternion.RotationYawPitchRoll((i * Math.PI) / 3, i === 0 ? 0 : 0.4, 0);
      mesh.rotationQuaternion = lean;
      mesh.position = new Vector3(0, i === 0 ? 1.2 : 0.66 + 0.26 * (i % 2), 0).applyRotationQuaternion(lean).add(TIE);
      const neck = mesh.position.clone();
      const balloon = addClothMesh(kit.physics, mesh, {
        material: { areaDensity: 0.3, stretch: 130, shear: 65, bending: 1e-6, airDrag: 0.25, airLift: 0 },
        pressure: 280,
        // Gas has no buoyancy of its own.
        gravityScale: -0.5,
        friction: 0.2,
        collisionGroups: 0x0004ffff,
        selfCollision: false,
      });
      addString(kit, balloon, neck);
      return balloon;
    });
    setWind(kit.physics, { velocity: { x: 0.9, y: 0, z: 0 }, gusts: 2, gustSize: 3 });

    // A nick lets the gas fling the crown open, and a step later the rip runs on.
    const [clicked, nicked]: number[][] = [[], []];
    addSystem(kit.physics, 'beforeRigid', () => {
      for (const balloon of nicked.splice(0)) slash(kit, balloon, 0.3);
      for (const balloon of clicked.splice(0)) {
        slash(kit, balloon, 1.65);
        kit.physics.components.SoftBody.gravityScale[balloon] = 1;
        nicked.push(balloon);
      }
    });
    kit.onClick = (entity) => {
      if (whole.includes(entity)) clicked.push(...whole.splice(whole.indexOf(entity), 1));
    };
    kit.controls.addButton({ title: 'Pop one' }).on('click', () => kit.onClick!(whole[0]));
  },
};
