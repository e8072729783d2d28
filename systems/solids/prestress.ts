// A solid's part in the sag-free start. A tetrahedron's forces are those of a stress, and its rest shape follows from the
// three principal stretches that give it that stress. Its energy stays Ψ(F) times the volume that it has in the mesh, so
// the stress is Kirchhoff's, ∂Ψ/∂F·Fᵀ.
import { findPrincipalAxes } from '../../geometry/principalAxes.js';
import type { Sliced } from '../../geometry/slices.js';
import { shapeGradients } from '../../geometry/tets.js';
import { quaternion } from '../../geometry/vectors.js';
import { SolidLayout as Layout, StagesLayout } from '../../kernels/generated.js';
import { Elements, type Prestress } from '../prestress.js';
import { setRestShapes } from './restShapes.js';
import type { SolidBody, SolidPart } from './solidBody.js';
import { type Elasticity, acquireMaterial } from './storedMaterial.js';
import { type Law, findStretches } from './stretches.js';

/** An element that would have more strain than this is stiffened, by no more than this. */
const [MAX_STRAIN, MAX_STIFFENING] = [0.15, 100];
/** A plastic one may use this share of its yield strain. */
const YIELD_SHARE = 0.8;
/** λ / μ of an incompressible solid, as the compliant stepper has it. */
const MAX_COMPLIANT_LAMBDA = 1e4;

const [A, B, C] = [Math.sqrt(1 / 3), Math.SQRT1_2, Math.sqrt(1 / 6)];
/** An orthonormal basis of strains: swelling, and then five that keep volume. */
const MODES = Float64Array.from(
  [
    [A, 0, 0, 0, A, 0, 0, 0, A],
    [B, 0, 0, 0, -B, 0, 0, 0, 0],
    [C, 0, 0, 0, C, 0, 0, 0, -2 * C],
    [0, B, 0, B, 0, 0, 0, 0, 0],
    [0, 0, B, 0, 0, 0, B, 0, 0],
    [0, 0, 0, 0, 0, B, 0, B, 0],
  ].flat(),
);

const [stress, axes, slopes] = [new Float64Array(9), new Float64Array(9), new Float64Array(12)];
const [principal, stretches] = [new Float64Array(3), new Float64Array(3)];

class Tetrahedra extends Elements {
  readonly deformations: Float64Array;
  readonly stiffenings: Float64Array;
  private readonly elasticity: Elasticity;
  private readonly law: Law;
  /** λ / μ. */
  private readonly lambda: number;

  constructor(private readonly part: SolidPart) {
    super(part.stored.piece.sourceTets.length, 4, 6);
    this.nodes.set(part.stored.piece.tets);
    this.deformations = new Float64Array(9 * this.count);
    this.stiffenings = new Float64Array(this.count).fill(1);
    this.elasticity = part.body.elasticity;
    const { model, poissonRatio } = this.elasticity;
    this.law = part.compliant ? 'green' : model;
    this.lambda = Math.min(
      (2 * poissonRatio) / (1 - 2 * poissonRatio),
      part.compliant ? MAX_COMPLIANT_LAMBDA : Infinity,
    );
  }

  measure(tet: number): void {
    const { youngModulus, poissonRatio } = this.elasticity;
    const { piece } = this.part.stored;
    const scale = this.part.body.recipe.stiffnessScales?.[piece.sourceTets[tet]] ?? 1;
    const twoMu = (youngModulus * scale * piece.stiffnessVolumes[tet]) / (1 + poissonRatio);
    shapeGradients(piece, tet, slopes);
    for (let mode = 0, at = 72 * tet; mode < 6; mode++) {
      this.stiffnesses[6 * tet + mode] = mode ? twoMu : twoMu * (1 + 1.5 * this.lambda);
      for (let g = 0; g < 12; g += 3)
        for (let m = 9 * mode; m < 9 * mode + 9; m += 3)
          this.gradients[at++] = MODES[m] * slopes[g] + MODES[m + 1] * slopes[g + 1] + MODES[m + 2] * slopes[g + 2];
    }
  }

  invert(tet: number): void {
    const { forces, stiffnesses, lambda } = this;
    const mu = stiffnesses[6 * tet + 1] / 2;
    this.readStress(tet);
    findPrincipalAxes(stress, axes);
    for (let k = 0; k < 3; k++) principal[k] = mu && stress[4 * k] / mu;
    let needed = 1;
    for (let factor = this.excess(); ; factor = 1.25) {
      needed *= factor;
      for (let k = 0; k < 3; k++) principal[k] /= factor;
      if (findStretches(this.law, lambda, principal, stretches) || !(needed < Infinity)) break;
    }
    const stiffening = Math.min(needed, MAX_STIFFENING / this.stiffenings[tet]);
    this.stiffenings[tet] *= stiffening;
    for (let mode = 6 * tet; mode < 6 * tet + 6; mode++) {
      forces[mode] *= this.limit(mode, needed, 0, stiffening) / needed;
      stiffnesses[mode] *= stiffening;
    }
    for (let i = 0, at = 9 * tet; i < 3; i++)
      for (let j = 0; j < 3; j++)
        this.deformations[at++] =
          stretches[0] * axes[i] * axes[j] +
          stretches[1] * axes[3 + i] * axes[3 + j] +
          stretches[2] * axes[6 + i] * axes[6 + j];
  }

  tautness(tet: number, a: number, b: number): number {
    const { gradients: g, forces } = this;
    // The gradient of swelling is that of the shape function, times A.
    const slope = 72 * tet + 3 * a;
    let sum = 0;
    for (let mode = 6 * tet, at = 72 * tet + 3 * b; mode < 6 * tet + 6; mode++, at += 12)
      sum += forces[mode] * (g[slope] * g[at] + g[slope + 1] * g[at + 1] + g[slope + 2] * g[at + 2]);
    return sum / A;
  }

  /** Times its volume. */
  private readStress(tet: number): void {
    stress.fill(0);
    for (let mode = 0; mode < 6; mode++)
      for (let k = 0; k < 9; k++) stress[k] += this.forces[6 * tet + mode] * MODES[9 * mode + k];
  }

  /** How many times too large the principal stresses are, by Hooke's law, or 1. */
  private excess(): number {
    const { plasticity, poissonRatio } = this.elasticity;
    const mean = (principal[0] + principal[1] + principal[2]) / 3;
    let [largest, squares] = [0, 0];
    for (let k = 0; k < 3; k++) {
      const deviator = (principal[k] - mean) / 2;
      largest = Math.max(largest, Math.abs(deviator + mean / (2 + 3 * this.lambda)));
      squares += deviator * deviator;
    }
    const alongBar = Math.sqrt(1.5 * squares) / (1 + poissonRatio);
    return Math.max(1, largest / MAX_STRAIN, alongBar / (YIELD_SHARE * (plasticity?.yieldStrain ?? Infinity)));
  }
}

/** The body gets a factor of its own. */
function* stiffen({ body, stored }: SolidPart, stiffenings: Float64Array): Sliced {
  const { recipe, shape } = body;
  const { heap, timestep } = body.layer.context;
  const count = Math.max(...shape.pieces.map(({ piece }) => piece.sourceTets.at(-1)!)) + 1;
  const stiffnessScales = recipe.stiffnessScales?.slice() ?? new Float32Array(count).fill(1);
  stored.piece.sourceTets.forEach((source, tet) => (stiffnessScales[source] *= stiffenings[tet]));
  // The last one given up is kept, so the body will find it.
  shape.materials.giveUp(yield* acquireMaterial(heap, { ...recipe, stiffnessScales }, body.elasticity, timestep));
  recipe.stiffnessScales = stiffnessScales;
  body.setElasticity(body.elasticity);
}

/** TR-BDF2 begins a step from the forces of the last. So the step that finds the contacts, and the next, are by backward Euler. */
export function skipStages({ parts, arena: { heap } }: SolidBody): void {
  for (const { address } of parts) {
    const stages = heap.getInt(address + Layout.stages);
    if (stages) heap.setInt(stages + StagesLayout.plainSteps, 2);
  }
}

export const prestressSolid = ({ parts, elasticity, arena }: SolidBody): Prestress[] =>
  parts.map((part) => {
    const tets = new Tetrahedra(part);
    const stiffening = (): number => tets.stiffenings.reduce((most, each) => Math.max(most, each));
    return {
      part,
      masses: part.stored.nodeVolumes.map((volume) => volume * elasticity.density),
      rotation: arena.heap.getQuaternion(part.address + Layout.startOrientation, quaternion()),
      elements: [tets],
      stiffening,
      *commit() {
        if (stiffening() > 1) yield* stiffen(part, tets.stiffenings);
        yield;
        setRestShapes(part, tets.deformations);
        part.compliant?.forget();
        // Unless it is waiting for the backlog, it has factored for this step already.
        if (part.body.isEnabled) part.compliant?.start();
      },
    };
  });
