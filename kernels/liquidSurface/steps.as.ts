// The two halves of meshing. Between them, the caller finds the obstacles near the particles.
import { Ints, Vectors } from '../math/arrays.as';
import { splat } from '../math/lanes.as';
import { layBricks } from './bricks.as';
import { addDrops } from './drops.as';
import { makeField } from './field.as';
import { levelFilms } from './films.as';
import { layFlats } from './flats.as';
import { Mesher, toCells } from './mesher.as';
import { weaveNet } from './net.as';
import { paintVertices } from './paint.as';
import { scatter } from './scatter.as';
import { smoothNet } from './smooth.as';
import { meetWalls } from './walls.as';
import { listZones } from './zones.as';

export function spreadParticles(mesher: Mesher): void {
  mesher.rewind = splat(-mesher.lag / mesher.liquid.cellSize);
  scatter(mesher);
  layBricks(mesher);
  makeField(mesher);
}

export function makeSurface(mesher: Mesher): void {
  listZones(mesher);
  levelFilms(mesher);
  weaveNet(mesher);
  layFlats(mesher);
  smoothNet(mesher);
  addDrops(mesher);
  const count = mesher.vertexCount;
  // Each packed vector is written with a fourth lane, which the next one covers.
  mesher.colors = changetype<Vectors>(mesher.spareStore.reserve(44 * count + 8));
  mesher.temperatures = changetype<usize>(mesher.colors.from(count));
  mesher.positions = mesher.temperatures + 4 * count;
  mesher.normals = mesher.positions + 12 * count + 4;
  mesher.indices = changetype<Ints>(mesher.indexStore.start);
  paintVertices(mesher);
  meetWalls(mesher);
  const size = splat(mesher.liquid.cellSize), origin = mesher.origin;
  for (let i = 0; i < count; i++) {
    v128.store(mesher.positions + 12 * i, origin + toCells(mesher.vertex(i).position) * size);
    v128.store(mesher.normals + 12 * i, mesher.vertex(i).normal);
  }
}
