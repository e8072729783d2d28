// What a scene is built with: a fresh physics world, and short ways to put things in it.
import {
  Color3,
  type Mesh,
  MeshBuilder,
  PBRMaterial,
  Quaternion,
  type Scene,
  type TransformNode,
  Vector3,
} from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { type Physics, type Vector, createPhysics, getRigidPose } from 'pliant';
import type { FolderApi } from 'tweakpane';
import { type Rapier, addGround } from '../worlds/world.js';
import type { Stage } from './stage.js';

const FINISHES = {
  jelly: { metallic: 0, roughness: 0.12 },
  matte: { metallic: 0, roughness: 0.6 },
  gloss: { metallic: 0, roughness: 0.25 },
  metal: { metallic: 1, roughness: 0.25 },
};

export type Finish = keyof typeof FINISHES;

/** The builds of Rapier are alike, but each has types of its own. */
export const rapier = RAPIER as unknown as Rapier;

export class Kit {
  readonly scene: Scene;
  /** The keys that are down. */
  readonly keys = new Set<string>();
  /** A drag holds the vertices within `reach` of where it starts, m. If `sweep` is set, that is given what a drag sweeps instead. */
  readonly mouse: { reach: number; sweep?: (triangle: Vector[]) => void } = { reach: 0 };
  /** For a scene that animates something: called before each frame is stepped. */
  beforeFrame?: (seconds: number) => void;
  /** Called when a soft body is pressed and let go without being dragged. */
  onClick?: (entity: number) => void;
  /** How far the frame is from the start of the last step (0) to its end (1), as Pliant draws it. */
  blend = 1;
  /** Aborted when the scene closes, so listeners can be given its signal. */
  readonly open = new AbortController();
  private readonly drawn: { body: RAPIER.RigidBody; node: TransformNode }[] = [];
  private readonly stageParts: Set<object>;
  private readonly ground: ReturnType<typeof addGround>;

  private constructor(
    readonly stage: Stage,
    readonly physics: Physics,
    readonly rigid: RAPIER.World,
    /** For the scene's own live controls. */
    readonly controls: FolderApi,
  ) {
    this.scene = stage.scene;
    this.ground = addGround(rapier, physics);
    this.stageParts = new Set(this.disposables());
  }

  static async create(stage: Stage, controls: FolderApi): Promise<Kit> {
    await RAPIER.init();
    const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
    return new Kit(stage, await createPhysics({ RAPIER, rigid }), rigid, controls);
  }

  /** Gives every mesh under a node a colour and a finish, or else leaves it its own, and makes it cast shadows. */
  paint<Node extends TransformNode>(node: Node, colour?: string, finish: Finish = 'gloss'): Node {
    const material = colour ? Object.assign(new PBRMaterial(colour, this.scene), FINISHES[finish]) : undefined;
    if (material) material.albedoColor = Color3.FromHexString(colour!).toLinearSpace();
    if (material && finish === 'jelly') {
      Object.assign(material.subSurface, {
        isTranslucencyEnabled: true,
        translucencyIntensity: 0.55,
        tintColor: material.albedoColor,
      });
      material.emissiveColor = material.albedoColor.scale(0.1);
      material.clearCoat.isEnabled = true;
    }
    for (const mesh of [node as TransformNode as Mesh, ...node.getChildMeshes()].filter(
      (part) => part.getTotalVertices?.() > 0,
    )) {
      if (material) mesh.material = material;
      mesh.receiveShadows = true;
      this.stage.shadows.addShadowCaster(mesh, false);
    }
    return node;
  }

  /** A Rapier body that a node follows. It starts where the node is. */
  addRigid(node: TransformNode, body: RAPIER.RigidBodyDesc, collider: RAPIER.ColliderDesc): RAPIER.RigidBody {
    node.rotationQuaternion ??= Quaternion.FromEulerVector(node.rotation);
    const { x, y, z } = node.position;
    const created = this.rigid.createRigidBody(body.setTranslation(x, y, z).setRotation(node.rotationQuaternion));
    this.rigid.createCollider(collider, created);
    this.follow(node, created);
    return created;
  }

  follow(node: TransformNode, body: { handle: number }): void {
    node.rotationQuaternion ??= new Quaternion();
    this.drawn.push({ body: this.rigid.getRigidBody(body.handle), node });
  }

  /** Builds one of samples/worlds, which bring their own ground. */
  addWorld<Built>(add: (RAPIER: Rapier, physics: Physics) => Built): Built {
    this.physics.rigid.removeCollider(this.ground, false);
    return add(rapier, this.physics);
  }

  /** Calls a function before each frame is drawn, until the scene closes. */
  onDraw(draw: () => void): void {
    const drawing = this.scene.onBeforeRenderObservable.add(draw, undefined, true);
    this.open.signal.addEventListener('abort', () => drawing.remove());
  }

  throwBall(from: Vector, velocity: Vector): void {
    const ball = this.paint(MeshBuilder.CreateSphere('ball', { diameter: 0.2 }, this.scene), '#eef1f6', 'metal');
    ball.position = new Vector3(from.x, from.y, from.z);
    const body = RAPIER.RigidBodyDesc.dynamic().setLinvel(velocity.x, velocity.y, velocity.z).setAngularDamping(0.5);
    this.addRigid(ball, body, RAPIER.ColliderDesc.ball(0.1).setMass(8));
  }

  drawRigidBodies(): void {
    for (const { body, node } of this.drawn)
      getRigidPose(this.physics, body, { position: node.position, rotation: node.rotationQuaternion! });
  }

  dispose(): void {
    this.open.abort();
    this.stage.setOutdoors(undefined);
    for (const part of this.disposables()) if (!this.stageParts.has(part)) part.dispose();
    this.stage.camera.lockedTarget = null;
    this.controls.dispose();
    this.rigid.free();
  }

  private disposables(): { dispose(): void }[] {
    const { rootNodes, materials, textures, skeletons } = this.scene;
    // Every PBR material shares the lookup textures that the first one makes.
    return [...rootNodes, ...materials, ...skeletons, ...textures.filter((texture) => !/brdf/i.test(texture.name))];
  }
}
