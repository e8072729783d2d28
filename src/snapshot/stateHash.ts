import { vector } from '../../geometry/vectors.js';
import type { Fluid } from '../../systems/fluids/fluid.js';
import type { GameBody } from '../../systems/gameBody.js';
import { type Physics, engineOf } from '../engine.js';

/** The mixing steps of Appleby's MurmurHash3, over 32-bit words. Unlike that, it leaves out the length. */
class Hash {
  private value = 0;
  private readonly numbers = new Float64Array(4);

  addWords({ buffer, byteOffset, byteLength }: ArrayBufferView): void {
    const words = new Int32Array(buffer, byteOffset, byteLength / 4);
    let { value } = this;
    for (let i = 0; i < words.length; i++) {
      const mixed = Math.imul(words[i], 0xcc9e2d51);
      value ^= Math.imul((mixed << 15) | (mixed >>> 17), 0x1b873593);
      value = (Math.imul((value << 13) | (value >>> 19), 5) + 0xe6546b64) | 0;
    }
    this.value = value;
  }

  add({ x, y, z, w = 0 }: { x: number; y: number; z: number; w?: number }): void {
    this.numbers.set([x, y, z, w]);
    this.addWords(this.numbers);
  }

  finish(): number {
    let { value } = this;
    value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
    return (value ^ (value >>> 16)) >>> 0;
  }
}

/**
 * A 32-bit number from where everything is and how it moves, Rapier's bodies included. Peers that get different ones at the same
 * step have diverged. It ignores entity ids and what has been drawn. Call it between steps, or from a system in `solve`.
 */
export function getStateHash(physics: Physics): number {
  const { layer, rigid } = engineOf('getStateHash', physics);
  const hash = new Hash();
  for (const body of layer.bodies as GameBody[]) {
    hash.addWords(body.positions());
    hash.add(vector(body.parts.length, Number(body.isAsleep), Number(body.isEnabled)));
    for (const part of body.parts) hash.add(part.material.velocityOf(part, vector()));
  }
  for (const fluid of layer.others as Fluid[]) for (const field of fluid.stateFields()) hash.addWords(field);
  rigid.bodies.forEach((body) => {
    for (const value of [body.translation(), body.rotation(), body.linvel(), body.angvel()]) hash.add(value);
  });
  return hash.finish();
}
