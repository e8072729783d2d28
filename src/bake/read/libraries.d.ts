// The little that is used of libraries that bring no types.
declare module 'draco3dgltf' {
  const draco: { createDecoderModule(): Promise<unknown> };
  export default draco;
}

declare module 'three/addons/loaders/*' {
  export interface Geometry {
    attributes: Record<string, { array: Float32Array } | undefined>;
    index: { array: Uint32Array } | null;
  }
  export class OBJLoader {
    parse(text: string): { children: { geometry: Geometry }[] };
  }
  export class STLLoader {
    parse(data: ArrayBufferLike): Geometry;
  }
  export class PLYLoader {
    parse(data: ArrayBufferLike | string): Geometry;
  }
}
