// One prop: a few points on its surface, held in shape by matching.
import { wingedEdges } from '../../geometry/edges.js';
import type { PropShape } from '../../geometry/propShape.js';
import { alongAxes, principalFrameOf, shapeTermsOf } from '../../geometry/shapeTerms.js';
import { finish } from '../../geometry/slices.js';
import { vertexNormals } from '../../geometry/triangles.js';
import { ZERO, vector } from '../../geometry/vectors.js';
import { SurfaceLayout } from '../../kernels/generated.js';
import { PropLayout as Layout } from '../../kernels/particles/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { MaterialPoint } from '../contact/types.js';
import type { Surface } from '../gameBody.js';
import { particleKernels } from '../particles/kernels.js';
import { Pace } from '../particles/pace.js';
import { substepsAt } from '../particles/pace.js';
import { ParticleBody } from '../particles/particleBody.js';
import { type DrawnMesh, PropSkin } from './propSkin.js';

export const MODES = ['rigid', 'linear', 'quadratic'] as const;

export type PropMode = (typeof MODES)[number];

export interface PropRecipe {
  mesh: DrawnMesh;
  shape: PropShape;
  /** Vertices of the mesh. */
  pinned: number[];
  mass: number;
  mode: PropMode;
  /** rad/s. */
  wobbleRate: number;
  dentRate: number;
  /** A share of critical. */
  damping: number;
  keepVolume: boolean;
}

const FOLLOWED_TERMS = { rigid: 0, linear: 3, quadratic: 9 };
/** The most that ω·h of a dent may be. The kernels allow a little more. */
const PHASE = 1.1;
/** Substeps a second, for contacts to settle in. */
const LEAST_RATE = 180;
/** A share of critical. Dents that rang would only look like noise. */
const DENT_DAMPING = 0.5;
/** How far the goal follows a term, as a share of its width. Either is a strain of about a third. */
const [LINEAR_REACH, QUADRATIC_REACH] = [0.3, 0.1];
/** About 35 degrees. */
const SHARP_COSINE = 0.82;
/** The least gap kept from other surfaces, as a share of the spacing. */
const SKIN_SHARE = 0.015;

/** Loads get it no more substeps: its stiffness is the same with any number. */
export class PropPace extends Pace {
  constructor(private readonly prop: PropBody) {
    super(prop);
  }

  override choose(): number {
    return Math.min(super.choose(), this.prop.leastSubsteps());
  }
}

export class PropBody extends ParticleBody {
  readonly kind = 'a prop';
  override readonly pace: Pace = new PropPace(this);
  private readonly skin: PropSkin;
  private readonly rate: number;
  /** Three for each drawn vertex, the nearest first. */
  private readonly carriers: Int32Array;

  constructor(layer: ContactLayer, recipe: PropRecipe) {
    const { shape, mode, wobbleRate, dentRate, damping } = recipe;
    const { surface, shares, spacing, nodes } = shape;
    const { positions: rest, indices: triangles } = surface;
    super(
      layer,
      {
        rest,
        triangles,
        spacing,
        masses: shares.map((share) => share * recipe.mass),
        pinned: [...new Set(recipe.pinned.map((vertex) => nodes[3 * vertex]))],
        vertices: {
          nodes: Int32Array.from(shares, (_, node) => node),
          sides: new Float32Array(shares.length).fill(1),
          indices: triangles,
        },
        thickness: Math.max(shape.bulge, SKIN_SHARE * spacing),
        volume: shape.volume,
      },
      Layout.byteLength,
    );
    const { arena, address } = this;
    const { heap } = arena;
    const frame = principalFrameOf(rest, shares);
    const { extents } = frame;
    const terms = shapeTermsOf(alongAxes(rest, frame, frame.centre), shares, extents);
    // As in an elastic body, a wobble across a narrow width is faster. A plank would otherwise sag by more than its thickness.
    const wobbleRates = terms.widths.map((width) => Math.min((wobbleRate * extents[0]) / width, dentRate));
    heap.setInts(address, Layout, {
      terms: arena.floats(terms.values),
      shares: arena.floats(shares),
      impulses: this.allocateVectors(),
      followedTerms: FOLLOWED_TERMS[mode],
      wobbleRates: arena.floats(wobbleRates),
      keepsVolume: Number(recipe.keepVolume && mode !== 'rigid' && extents[2] > 0),
      reaches: arena.floats(terms.widths.map((width, k) => width * (k < 3 ? LINEAR_REACH : QUADRATIC_REACH))),
      restNormals: arena.vectors(alongAxes(finish(vertexNormals(surface)), frame, ZERO)),
    });
    heap.setVector(address + Layout.extents, vector(...extents));
    heap.setFloat(address + Layout.dentRate, dentRate);
    heap.setFloat(address + Layout.wobbleDamping, damping);
    heap.setFloat(address + Layout.dentDamping, mode === 'rigid' ? damping : DENT_DAMPING);
    particleKernels(layer.context).setPropHooks(address);
    this.rate = Math.max(LEAST_RATE, dentRate / PHASE, (2 * damping * wobbleRate) / PHASE);
    this.carriers = nodes;
    this.skin = new PropSkin(this, recipe.mesh, shape, frame, terms.polynomials);
    if (!shape.isSheet) this.giveInside(surface);
  }

  override get vertexCount(): number {
    return this.carriers.length / 3;
  }

  override get isLimp(): boolean {
    return false;
  }

  leastSubsteps(): number {
    return Math.max(substepsAt(this.rate, this.layer.context.timestep), 1);
  }

  override prepareStep(): void {
    particleKernels(this.layer.context).prepareProp(this.address);
  }

  override pointOf(vertex: number): MaterialPoint {
    return super.pointOf(this.carriers[3 * vertex]);
  }

  override surface(): Surface {
    return this.skin.surface();
  }

  override strains(): Float32Array {
    const atNodes = super.strains();
    return new Float32Array(this.vertexCount).map((_, vertex) => atNodes[this.carriers[3 * vertex]]);
  }

  /** Makes its surface one-sided, as a solid's is, so that whatever gets in is pushed out. It never meets itself. */
  private giveInside(mesh: PropShape['surface']): void {
    const { arena } = this;
    const surface = arena.heap.getInt(this.address + Layout.surface);
    const { sharp, gentle } = finish(wingedEdges(mesh, SHARP_COSINE));
    arena.heap.setInts(surface, SurfaceLayout, {
      isSheet: 0,
      edges: arena.ints(sharp.concat(gentle)),
      sharpEdgeCount: sharp.length / 4,
    });
    arena.heap.setFloat(surface + SurfaceLayout.clearance, Infinity);
  }
}
