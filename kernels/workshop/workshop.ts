import { bytesOf } from '../unpack.js';
import { KERNELS, type Kernels } from './generated.js';

const FIRST_PAGES = 32;
/** One that has grown past this is let go. */
const MOST_BYTES_KEPT = 16 * 2 ** 20;

/** The heights of a crack over its plane. */
interface Relief {
  heightAt(u: number, v: number): number;
}

let compiled: WebAssembly.Module | undefined;
let spare: Workshop | undefined;

/**
 * The kernels that cut meshes and fit hulls, on a memory of their own, as that work knows no world. Each job has one to
 * itself, so it may be put down or dropped at any point. Read the views afresh after each call of a kernel.
 */
export class Workshop {
  readonly kernels: Kernels;
  private readonly memory = new WebAssembly.Memory({ initial: FIRST_PAGES });
  relief: Relief | undefined = undefined;
  private ints = new Int32Array(0);
  private floats = new Float32Array(0);
  private doubles = new Float64Array(0);

  private constructor() {
    compiled ??= new WebAssembly.Module(bytesOf(KERNELS));
    const { exports } = new WebAssembly.Instance(compiled, {
      env: { memory: this.memory },
      'splitting.as': { reliefAt: (u: number, v: number) => this.relief!.heightAt(u, v) },
    });
    this.kernels = exports as unknown as Kernels;
  }

  static open(relief?: Relief): Workshop {
    const workshop = spare ?? new Workshop();
    spare = undefined;
    workshop.relief = relief;
    workshop.kernels.clearScratch();
    return workshop;
  }

  get i32(): Int32Array {
    return this.ints.length > 0 ? this.ints : (this.ints = new Int32Array(this.memory.buffer));
  }

  get f32(): Float32Array {
    return this.floats.length > 0 ? this.floats : (this.floats = new Float32Array(this.memory.buffer));
  }

  get f64(): Float64Array {
    return this.doubles.length > 0 ? this.doubles : (this.doubles = new Float64Array(this.memory.buffer));
  }

  getInt(address: number): number {
    return this.i32[address >> 2];
  }

  /** Returns the address of a copy. */
  storeInts(values: ArrayLike<number>): number {
    const address = this.kernels.takeScratch(4 * values.length);
    this.i32.set(values, address >> 2);
    return address;
  }

  storeDoubles(values: ArrayLike<number>): number {
    const address = this.kernels.takeScratch(8 * values.length);
    this.f64.set(values, address >> 3);
    return address;
  }

  copyOf(address: number, bytes: number): ArrayBuffer {
    return this.memory.buffer.slice(address, address + bytes);
  }

  /** It must not be used afterwards. */
  close(): void {
    this.relief = undefined;
    keep(this);
  }
}

function keep(workshop: Workshop): void {
  if (workshop.i32.byteLength <= MOST_BYTES_KEPT) spare = workshop;
}
