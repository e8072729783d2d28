import { addEntity, removeEntity } from 'bitecs';
import { type Vector } from '../geometry/vectors.js';
import { adding } from '../systems/containment/atomic.js';
import { prepare } from '../systems/fracture/breakable.js';
import { Breakables } from '../systems/fracture/breakables.js';
import { rehearse } from '../systems/fracture/rehearsal.js';
import { type Placing, PLACING_OPTIONS, checkMotion } from './bodyOptions.js';
import { BreakableShapes } from './breakableShape.js';
import { type BrittleMaterial, checkBrittleMaterial } from './brittleMaterials.js';
import { checkCollisionGroups, checkInteger, checkOptions, checkRange, refuse } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import type { MeshData } from './meshChecks.js';
import type { TetData } from './solidGeometry.js';

export interface BreakableOptions extends Placing {
  /** Any triangle mesh. Holes in it are capped. It may be left out if there are `tets`. */
  mesh?: MeshData;
  material: BrittleMaterial;
  /**
   * Makes it a fixed body, whose pieces stay put if they reach its support: the bottom of its box, as a wall's do; the four
   * narrow sides of its box, as a window's do; or the points that pass a test, before `scale`.
   * A test is called only now, at the vertices and on a grid of 32 steps along each side of the box.
   */
  pinned?: 'base' | 'edges' | ((point: Vector) => boolean);
  /** As Rapier's. Default 0.6, 0, all groups and 1. Its pieces get what it has when it breaks. */
  friction?: number;
  restitution?: number;
  collisionGroups?: number;
  gravityScale?: number;
  /** The same seed and the same blows give the same pieces. Default 0. */
  seed?: number;
  /** No crack is started once a blow has made this many. Default 32. The cost of a break goes with it. */
  maxPieces?: number;
  /** Cracks keep to pieces of about this share of the whole, or more. Default 0.001. */
  smallestPiece?: number;
  /** About how many tetrahedra its stress is found on, up to 5000. Default 500. More find thinner necks, and cost more. */
  targetTets?: number;
  /** Well-shaped tetrahedra that fill the mesh, to use in place of those. */
  tets?: TetData;
  /** How many times the tetrahedra are refined where the stress is highest: 0, 1 or 2. Default 1. */
  refinement?: number;
  /** Scales how long an impact lasts. Default 2.87, which gives Hertz's time. Longer impacts are gentler. */
  contactTimeScale?: number;
}

const CALL = 'addBreakable';
const OPTIONS = [
  'mesh',
  'material',
  ...PLACING_OPTIONS,
  'pinned',
  'friction',
  'restitution',
  'collisionGroups',
  'gravityScale',
  'seed',
  'maxPieces',
  'smallestPiece',
  'targetTets',
  'tets',
  'refinement',
  'contactTimeScale',
];
/** A rough crack has a point at about every such share of the thing's size. */
const CRACK_SPACING = 1 / 8;

/**
 * Adds a thing that breaks where the stress of a blow passes its strength. Until then it is an ordinary Rapier body, which
 * `getFragment` gives. When it breaks, its entity is removed, and a `fracture` event lists those of its pieces.
 */
export function addBreakable(physics: Physics, options: BreakableOptions): number {
  const engine = engineOf(CALL, physics);
  checkOptions(CALL, 'options', options, OPTIONS);
  const material = checkBrittleMaterial(CALL, options.material);
  const { friction = 0.6, restitution = 0, collisionGroups = 0xffffffff, gravityScale = 1, seed = 0 } = options;
  const { maxPieces = 32, smallestPiece = 0.001, refinement = 1, contactTimeScale = 2.87 } = options;
  checkRange(CALL, 'friction', friction, 0, 100, 'Ice is about 0.05, rubber 1.');
  checkRange(CALL, 'restitution', restitution, 0, 1, 'The default is 0.');
  checkCollisionGroups(CALL, collisionGroups);
  checkRange(CALL, 'gravityScale', gravityScale, -1000, 1000, 'The default is 1.');
  checkInteger(CALL, 'seed', seed, -(2 ** 31), 2 ** 32 - 1, 'Any will do.');
  checkInteger(CALL, 'maxPieces', maxPieces, 2, 256, 'The default is 32.');
  checkRange(CALL, 'smallestPiece', smallestPiece, 1e-7, 0.3, 'It is a share of the volume: try 0.001.');
  checkInteger(CALL, 'refinement', refinement, 0, 2, 'The default is 1.');
  checkRange(CALL, 'contactTimeScale', contactTimeScale, 0.1, 1000, 'The default is 2.87.');
  const motion = checkMotion(CALL, options);
  if (options.pinned !== undefined && (options.velocity || options.angularVelocity))
    refuse(CALL, 'a pinned breakable is fixed', 'a velocity too', 'Leave one of them out.', TypeError);
  const { shape, source, meshing, support, size } = engine.subject(BreakableShapes).of(options);

  const breakables = engine.subject(Breakables);
  const { fragments } = breakables;
  return adding(engine.layer, () => {
    const entity = addEntity(engine.world);
    const family = engine.births.enrol(entity);
    const lineage = {
      entity,
      family,
      source,
      density: material.density,
      friction,
      restitution,
      collisionGroups,
      gravityScale,
    };
    const isPinned = support !== undefined;
    fragments.place(lineage, shape, motion, { entity, isFixed: isPinned });
    const brittle = {
      ...material,
      contactTimeScale,
      maxPieces,
      refinement,
      maxAddedCells: refinement * refinement * refinement * Math.max(meshing.targetTets, 500),
      volume: shape.volume,
      leastVolume: smallestPiece * shape.volume,
      crackSpacing: CRACK_SPACING * size,
      support,
    };
    const breakable = { fragment: fragments.of(entity)!, brittle, meshing, facets: [], isPinned, seed, fromStep: 0 };
    breakables.add(breakable);
    try {
      rehearse(engine, breakable);
      const meshingJob = prepare(engine, breakable);
      if (!engine.backlog.begin(meshingJob)) engine.backlog.add(entity, meshingJob);
    } catch (error) {
      removeEntity(engine.world, entity);
      throw error;
    }
    return entity;
  });
}
