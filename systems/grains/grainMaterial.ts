// How a piece of grains takes part in the contact layer.
import { finish } from '../../geometry/slices.js';
import {
  type Vector,
  ZERO,
  add,
  addScaled,
  copy,
  isEqual,
  rotate,
  set,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { GrainPieceLayout as Layout } from '../../kernels/grains/generated.js';
import { QUIET_SPEED } from '../contact/sleep.js';
import type { Material } from '../contact/types.js';
import type { Cause } from '../containment/faults.js';
import type { GrainPiece } from './grainPiece.js';
import { kickPiece } from './kicks.js';
import { factorBonds } from './storedBonds.js';

/** k_c, as a share of Young's modulus, as in most of the paper's scenes. */
const CONTACT_SHARE = 0.1;
/** How long a body is taken to be short of time after its solve was cut short. */
const HURRIED_STEPS = 60;

const scratch = vector();
const origin = vector();

function refactor(piece: GrainPiece): void {
  piece.arena.heap.makeRoom(2 * (piece.arena.usedBytes + piece.nodes.arena.usedBytes));
  finish(factorBonds(piece));
  piece.nodes.store();
  piece.body.kernels.placeNodes(piece.address);
  piece.body.kernels.characterisePiece(piece.address);
}

export const grainMaterial: Material = {
  predict(piece: GrainPiece): void {
    const { address, body } = piece;
    const { heap, components, gravity, timestep } = body.layer.context;
    const { row, mass } = body;
    const { drag, gravityScale, selfCollision, forceX, forceY, forceZ } = components.SoftBody;
    if (piece.timestep !== timestep) refactor(piece);
    set(scratch, forceX[row] / mass, forceY[row] / mass, forceZ[row] / mass);
    add(scratch, piece.buoyancy, scratch);
    copy(ZERO, piece.buoyancy);
    heap.setVector(address + Layout.acceleration, addScaled(scratch, gravity, gravityScale[row], scratch));
    heap.f32[(address + Layout.drag) >> 2] = drag[row];
    heap.f32[(address + Layout.contactStiffness) >> 2] =
      selfCollision[row] * CONTACT_SHARE * body.recipe.material.youngModulus;
    // A kick loads the bonds only by the wobble that it starts.
    heap.setInt(address + Layout.isRigid, Number((body.quality.holdsShape && !piece.kick) || piece.fate !== undefined));
    if (piece.isClamped) {
      add(body.pinPosition, rotate(body.pinRotation, piece.centre, scratch), scratch);
      subtract(scratch, heap.getPosition(address + Layout.originX, origin), scratch);
      heap.setVector(address + Layout.pinTravel, scratch);
      heap.setQuaternion(address + Layout.pinOrientation, body.pinRotation);
    }
    piece.keptSpeed = 1;
    body.kernels.predictPiece(address);
  },

  relax(piece: GrainPiece): void {
    piece.body.solves += piece.body.kernels.relaxPiece(piece.address);
  },

  provideColumn(piece: GrainPiece, node: number): void {
    piece.nodes.provideColumn(node);
  },

  cutShort({ body }: GrainPiece): void {
    body.hurriedUntil = body.layer.context.clock.step + HURRIED_STEPS;
  },

  finish(piece: GrainPiece): Cause | undefined {
    const { address, body } = piece;
    const { heap } = body.layer.context;
    if (!body.kernels.finishPiece(address, piece.keptSpeed)) return 'non-finite';
    const isHeld =
      piece.isClamped ||
      heap.f32[(address + Layout.loadSum) >> 2] > 0 ||
      isEqual(heap.getVector(address + Layout.acceleration, scratch), ZERO);
    piece.isQuiet = isHeld && !piece.fate && heap.f32[(address + Layout.speed) >> 2] < QUIET_SPEED * piece.radius;
    body.poseVersion++;
    return undefined;
  },

  rollBack(piece: GrainPiece): void {
    piece.body.kernels.rollBackPiece(piece.address);
    copy(ZERO, piece.buoyancy);
  },

  hold(piece: GrainPiece, stop: boolean): void {
    const { address, body } = piece;
    if (stop) {
      body.kernels.stopPiece(address);
      piece.kick = undefined;
    }
    body.kernels.holdPiece(address);
    body.poseVersion++;
  },

  kick(piece: GrainPiece, impulse: Vector, point: Vector): void {
    kickPiece(piece, [{ impulse, point }]);
  },

  velocityOf({ address, body }: GrainPiece, out: Vector): Vector {
    return body.layer.context.heap.getVector(address + Layout.velocity, out);
  },
};
