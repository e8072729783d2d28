// What the page and the worker say to each other.
import type { MeshData, Vector } from 'pliant';

export interface BodyOrder {
  kind: 'jelly' | 'sheet';
  mesh: MeshData;
  position: Vector;
}

export type Order =
  | { type: 'build'; bodies: BodyOrder[] }
  /** `vertices` is handed over, to be filled in and handed back. */
  | { type: 'frame'; seconds: number; vertices: Float32Array }
  | { type: 'grab'; body: number; vertex: number }
  | { type: 'move'; point: Vector }
  | { type: 'release' };

export interface Frame {
  /** For each body in turn, its positions and then its normals, in world space. */
  vertices: Float32Array;
  steps: number;
  stepMs: number;
}
