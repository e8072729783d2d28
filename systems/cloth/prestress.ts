// A cloth's part in the sag-free start. Threads and fibres get new rest lengths, triangles new axes, and hinges new angles.
import {
  type Vector,
  add,
  addScaled,
  cross,
  dot,
  length,
  pointAt,
  scale,
  setPoint,
  subtract,
} from '../../geometry/vectors.js';
import {
  CurvedHingeBatchLayout as Hinge,
  FibreBatchLayout as Fibre,
  KnotLayout as Knot,
  ClothLayout as Layout,
  ThreadsLayout,
  TriangleBatchLayout as Triangle,
} from '../../kernels/particles/generated.js';
import type { Heap } from '../../kernels/heap.js';
import { prestressParticles } from '../particles/prestress.js';
import { Elements, Lines, type Prestress } from '../prestress.js';
import type { ClothBody } from './clothBody.js';
import { SPARE } from './fabric.js';
import { GAP } from './knots.js';

/** The strains that warp and weft may have, and the share of `tearStrain`. A thread that is squeezed further goes slack. */
const [LEAST_STRAIN, LEAST_THREAD_STRAIN, MOST_STRAIN, TEAR_SHARE] = [-0.15, -0.003, 0.5, 0.8];
/** The cosine between warp and weft, and the angle of a hinge, rad. */
const [MOST_SKEW, MOST_BEND] = [0.5, 1];
/** As the membrane's kernel has it. */
const C = 1.05;

/** What all the elements are read from. */
interface Sheet {
  heap: Heap;
  positions: Float64Array;
  mostStrain: number;
  /** The square of the fewest substeps a second that it takes. */
  squaredRate: number;
}

/** The addresses of the lanes in use, in an array of structs that each start with their nodes. */
function lanesOf(heap: Heap, first: number, count: number, bytes: number): number[] {
  const lanes = Array.from({ length: 4 * count }, (_, lane) => first + (lane >> 2) * bytes + 4 * (lane & 3));
  return lanes.filter((at) => heap.getInt(at) !== SPARE);
}

const nodesAt = (heap: Heap, at: number, arity: number): number[] =>
  Array.from({ length: arity }, (_, k) => heap.getInt(at + 16 * k) >> 4);

/** An explicit force is softened by how long the substep is. This is its stiffness at the longest, which `store` then keeps it to. */
const usable = ({ heap, squaredRate }: Sheet, stiffness: number, limit: number): number =>
  Math.min(heap.getFloat(stiffness), heap.getFloat(limit) * squaredRate);

/** A direction whose unit length has become s pulls with s·(s − 1) times its stiffness. These go from s − 1 to that, and back. */
const pullAt = (strain: number): number => strain * (1 + strain);
const stretchFor = (pull: number): number => (1 + Math.sqrt(1 + 4 * pull)) / 2;

class Threads extends Lines {
  constructor(
    private readonly sheet: Sheet,
    private readonly lanes: number[],
  ) {
    super(lanes.length, 2, sheet.positions);
  }

  measure(edge: number): void {
    const [{ heap }, at] = [this.sheet, this.lanes[edge]];
    this.lay(edge, [heap.getInt(at - Knot.byteLength) >> 4, heap.getInt(at) >> 4], [-1, 1]);
    this.stiffnesses[edge] = 1 / heap.getFloat(at + Knot.compliance);
  }

  invert(edge: number): void {
    const tensionAt = (strain: number): number => (this.stiffnesses[edge] * this.lengths[edge] * strain) / (1 + strain);
    const [least, most] = [tensionAt(LEAST_THREAD_STRAIN), tensionAt(this.sheet.mostStrain)];
    this.forces[edge] = this.limit(edge, this.forces[edge], least, most);
  }

  store(edge: number): void {
    const [{ heap }, at] = [this.sheet, this.lanes[edge]];
    heap.setFloat(at + Knot.restLength, this.lengths[edge] - this.forces[edge] / this.stiffnesses[edge]);
    heap.setFloat(at + Knot.tension, Math.max(this.forces[edge], 0));
  }
}

class Fibres extends Lines {
  private readonly stretches = new Float64Array(this.count);

  constructor(
    private readonly sheet: Sheet,
    private readonly lanes: number[],
  ) {
    super(lanes.length, 3, sheet.positions);
  }

  measure(fibre: number): void {
    const [{ heap }, at] = [this.sheet, this.lanes[fibre]];
    const [b1, b2] = [heap.getFloat(at + Fibre.b1), heap.getFloat(at + Fibre.b2)];
    this.lay(fibre, nodesAt(heap, at, 3), [-b1 - b2, b1, b2]);
    this.stiffnesses[fibre] = 1 / heap.getFloat(at + Fibre.compliance);
  }

  invert(fibre: number): void {
    const { heap, mostStrain } = this.sheet;
    const field = this.forces[fibre] > 0 ? Fibre.compliance : Fibre.slackCompliance;
    const compliance = heap.getFloat(this.lanes[fibre] + field);
    const pull = this.limit(fibre, this.forces[fibre] * compliance, pullAt(LEAST_STRAIN), pullAt(mostStrain));
    this.forces[fibre] = pull / compliance;
    this.stretches[fibre] = stretchFor(pull);
  }

  store(fibre: number): void {
    const factor = this.stretches[fibre] / this.lengths[fibre];
    this.sheet.heap.setFloat(this.lanes[fibre] + Fibre.b1, factor * this.weights[3 * fibre + 1]);
    this.sheet.heap.setFloat(this.lanes[fibre] + Fibre.b2, factor * this.weights[3 * fibre + 2]);
  }
}

/** Its modes are warp, weft and shear. To shear it, its two axes are turned towards each other by the same angle. */
class Triangles extends Elements {
  /** Six each: the weights of its corners in a unit length of warp, and then of weft. */
  private readonly weights = new Float64Array(6 * this.count);
  /** Three each: the stretches of its new axes, and the cosine between them. */
  private readonly strains = new Float64Array(3 * this.count);

  constructor(
    private readonly sheet: Sheet,
    private readonly lanes: number[],
  ) {
    super(lanes.length, 3, 3);
  }

  measure(triangle: number): void {
    const [{ heap, positions }, at] = [this.sheet, this.lanes[triangle]];
    const nodes = nodesAt(heap, at, 3);
    const [u, v] = [Triangle.u1, Triangle.v1].map((field) => {
      const [first, second] = [heap.getFloat(at + field), heap.getFloat(at + field + 16)];
      return [-first - second, first, second];
    });
    const [warp, weft] = [u, v].map((weights) =>
      nodes.map((node, k) => scale(pointAt(positions, node), weights[k])).reduce((sum, each) => add(sum, each)),
    );
    this.nodes.set(nodes, 3 * triangle);
    this.weights.set([...u, ...v], 6 * triangle);
    for (let k = 0; k < 3; k++) {
      setPoint(this.gradients, 9 * triangle + k, scale(warp, u[k]));
      setPoint(this.gradients, 9 * triangle + 3 + k, scale(weft, v[k]));
      setPoint(this.gradients, 9 * triangle + 6 + k, addScaled(scale(weft, u[k]), warp, v[k]));
      this.stiffnesses[3 * triangle + k] = usable(this.sheet, at + Triangle.warp + 16 * k, at + Triangle.limit);
    }
  }

  invert(triangle: number): void {
    const { forces, stiffnesses, strains } = this;
    const at = 3 * triangle;
    const pulls = [0, 0];
    let [skew, crossing, resistance] = [0, 0, 0];
    for (let iteration = 0; iteration < 12; iteration++) {
      // The share of each axis's pull that goes to the other's mode.
      crossing = (1 - Math.sqrt(1 - skew * skew)) / 2;
      for (let k = 0; k < 2; k++)
        pulls[k] = stiffnesses[at + k] && (forces[at + k] - crossing * pulls[1 - k]) / (1 - crossing);
      resistance = (stiffnesses[at + 2] * (1 - skew * skew)) / Math.sqrt(1 - (skew * skew) / C);
      if (iteration === 11) break;
      const wanted = forces[at + 2] / (resistance + (pulls[0] + pulls[1]) / 2);
      skew = this.limit(at + 2, wanted, -MOST_SKEW, MOST_SKEW);
    }
    for (let k = 0; k < 2; k++) {
      const stiffness = stiffnesses[at + k];
      const pull = this.limit(
        at + k,
        stiffness && pulls[k] / stiffness,
        pullAt(LEAST_STRAIN),
        pullAt(this.sheet.mostStrain),
      );
      strains[at + k] = stretchFor(pull);
      pulls[k] = pull * stiffness;
    }
    strains[at + 2] = skew;
    for (let k = 0; k < 2; k++) forces[at + k] = (1 - crossing) * pulls[k] + crossing * pulls[1 - k];
    forces[at + 2] = skew * (resistance + (pulls[0] + pulls[1]) / 2);
  }

  tautness(triangle: number, a: number, b: number): number {
    const { weights: w, forces } = this;
    const [u, v, at] = [6 * triangle, 6 * triangle + 3, 3 * triangle];
    const sheared = w[u + a] * w[v + b] + w[v + a] * w[u + b];
    return forces[at] * w[u + a] * w[u + b] + forces[at + 1] * w[v + a] * w[v + b] + forces[at + 2] * sheared;
  }

  store(triangle: number): void {
    const [{ heap }, at] = [this.sheet, this.lanes[triangle]];
    const skew = this.strains[3 * triangle + 2];
    const cosine = Math.sqrt((1 + Math.sqrt(1 - skew * skew)) / 2);
    for (let k = 0; k < 3; k++) heap.setFloat(at + Triangle.warp + 16 * k, this.stiffnesses[3 * triangle + k]);
    for (let k = 0; k < 2; k++) {
      for (let corner = 1; corner < 3; corner++) {
        const [own, other] = [k, 1 - k].map((axis) => this.weights[6 * triangle + 3 * axis + corner]);
        const turned = cosine * own + (skew / (2 * cosine)) * other;
        heap.setFloat(at + Triangle.u1 + 32 * k + 16 * (corner - 1), this.strains[3 * triangle + k] * turned);
      }
    }
  }
}

class Hinges extends Elements {
  constructor(
    private readonly sheet: Sheet,
    private readonly lanes: number[],
  ) {
    super(lanes.length, 4, 1);
  }

  measure(hinge: number): void {
    const [{ heap, positions }, at] = [this.sheet, this.lanes[hinge]];
    const nodes = nodesAt(heap, at, 4);
    const [edge, a, b] = [1, 2, 3].map((k) => subtract(pointAt(positions, nodes[k]), pointAt(positions, nodes[0])));
    const onWing = (normal: Vector): Vector => scale(normal, length(edge) / dot(normal, normal));
    const [onA, onB] = [onWing(cross(edge, a)), onWing(cross(b, edge))];
    const onEnd = scale(addScaled(scale(onA, dot(a, edge)), onB, dot(b, edge)), -1 / dot(edge, edge));
    const onStart = scale(add(add(onA, onB), onEnd), -1);
    [onStart, onEnd, onA, onB].forEach((gradient, k) => setPoint(this.gradients, 4 * hinge + k, gradient));
    this.nodes.set(nodes, 4 * hinge);
    this.stiffnesses[hinge] = usable(this.sheet, at + Hinge.stiffness, at + Hinge.limit);
  }

  invert(hinge: number): void {
    const most = MOST_BEND * this.stiffnesses[hinge];
    this.forces[hinge] = this.limit(hinge, this.forces[hinge], -most, most);
  }

  /** That of a moment is left out. */
  tautness(): number {
    return 0;
  }

  store(hinge: number): void {
    const [{ heap }, at] = [this.sheet, this.lanes[hinge]];
    const bend = this.stiffnesses[hinge] && this.forces[hinge] / this.stiffnesses[hinge];
    // A Padé ratio for the tangent of half the bend, as a step may not use the host's.
    const tangent = (bend * (60 - bend * bend)) / (120 - 12 * bend * bend);
    const [cosine, sine] = [1 - tangent * tangent, 2 * tangent].map((each) => each / (1 + tangent * tangent));
    const [givenCosine, givenSine] = [heap.getFloat(at + Hinge.restCosine), heap.getFloat(at + Hinge.restSine)];
    heap.setFloat(at + Hinge.restCosine, givenCosine * cosine + givenSine * sine);
    heap.setFloat(at + Hinge.restSine, givenSine * cosine - givenCosine * sine);
    heap.setFloat(at + Hinge.stiffness, this.stiffnesses[hinge]);
    heap.setFloat(at + Hinge.lastBend, bend);
  }
}

/** All its hinges must be stored by their angles. */
export const prestressCloth = (body: ClothBody): Prestress[] =>
  prestressParticles(body, (positions) => {
    const { heap, timestep } = body.layer.context;
    const field = (offset: number): number => heap.getInt(body.address + offset);
    const mostStrain = Math.min(MOST_STRAIN, TEAR_SHARE * heap.getFloat(body.address + Layout.tearStrain));
    const sheet = { heap, positions, mostStrain, squaredRate: (body.leastSubsteps() / timestep) ** 2 };
    const ofThreads = (offset: number): number => heap.getInt(field(Layout.threads) + offset);
    const knotCount = heap.getInt(ofThreads(ThreadsLayout.starts) + 4 * ofThreads(ThreadsLayout.batchCount));
    const knots = lanesOf(heap, ofThreads(ThreadsLayout.knots), knotCount, Knot.byteLength);
    const lanes = (list: number, count: number, bytes: number): number[] =>
      lanesOf(heap, field(list), field(count), bytes);
    return [
      new Threads(
        sheet,
        knots.filter((at) => heap.getFloat(at + Knot.restLength) !== GAP.restLength),
      ),
      new Fibres(sheet, lanes(Layout.fibreBatches, Layout.fibreBatchCount, Fibre.byteLength)),
      new Triangles(sheet, lanes(Layout.triangleBatches, Layout.triangleBatchCount, Triangle.byteLength)),
      new Hinges(sheet, lanes(Layout.curvedBatches, Layout.curvedBatchCount, Hinge.byteLength)),
    ];
  });
