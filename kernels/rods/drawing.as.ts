// The drawn vertices of rods. Each one's normal is its material's first director, so it shows twist.
import { Buffer } from '../host.as';
import { Vectors } from '../math/arrays.as';
import { vectorInLane } from '../math/doubles.as';
import { allX, cross, dot, normalized, splat } from '../math/lanes.as';
import { messageAddress } from '../message.as';
import { Drawing, blendNodes } from '../particles/drawing.as';
import { EdgeFrame, Rod, frameLane } from './rod.as';

const scratch = changetype<Buffer>(memory.data(16, 16));

/** The edge angle that a frame has yet to take is small. @inline */
export function directorIn(frame: usize): v128 {
  const director = vectorInLane(frame + offsetof<EdgeFrame>('dx'));
  return director + cross(vectorInLane(frame), director) * splat(<f32>load<f64>(frame, offsetof<EdgeFrame>('turn')));
}

/** Takes and returns what `drawParticles` does. */
export function drawRod(rod: Rod, drawing: Drawing): usize {
  const count = rod.nodeCount, bytes = 12 * drawing.vertexCount + 4, blend = allX(messageAddress().u), isBlended = f32x4.extract_lane(blend, 0) < 1;
  const places = changetype<Vectors>(scratch.reserve(48 * count + 2 * bytes)), directors = places.from(count), tangents = directors.from(count), out = changetype<usize>(tangents.from(count));
  const origin = blendNodes(rod, places);
  directors.clear(2 * count);
  for (let node = 0; node < count; node++) {
    const next = rod.nexts[node], place = rod.places[node];
    if (next < 0) continue;
    let director = directorIn(frameLane(rod.frames, place));
    // After a step, `nextFrames` are those that it began with.
    if (isBlended) director = director * blend + directorIn(frameLane(rod.nextFrames, place)) * (splat(1) - blend);
    const tangent = normalized(places[next] - places[node]);
    directors[node] = directors[node] + director;
    directors[next] = directors[next] + director;
    tangents[node] = tangents[node] + tangent;
    tangents[next] = tangents[next] + tangent;
  }
  for (let v = 0; v < drawing.vertexCount; v++) {
    const node = max(drawing.nodes[v], rod.wound), tangent = tangents[node], director = directors[node] + f32x4(3e-9, 2e-9, 1e-9, 0);
    v128.store(out + 12 * v, places[node] + origin);
    v128.store(out + bytes + 12 * v, normalized(director - tangent * splat(dot(director, tangent) / (dot(tangent, tangent) + 1e-12))));
  }
  return out;
}
