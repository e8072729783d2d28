// Contact of sheets with themselves and with each other, inside the substeps of an island.
//
// Each node is given a straight path to the end of the step, and the pairs of features that those paths bring together
// are listed. A node that strays is given a new path, and only its own pairs are looked for again.
import { Body } from '../contact/body.as';
import { Buffer } from '../host.as';
import { element, exists } from '../math/arrays.as';
import { length, smaller, splat, xyz, zero } from '../math/lanes.as';
import { Particles } from '../particles/particles.as';
import { dropAimed, dropTangled, edgeContacts, faceContacts } from './contacts.as';
import { isLink, reportOnLink } from './links.as';
import { Sheet, SheetPair, aimAllNodes, aimStrayNodes, layOutNodes, readNodes, writeNodes } from './nodes.as';
import { fitPatches, layOutPatches } from './patches.as';
import { markClosePairs, sweepContacts } from './pushes.as';
import { markSeams } from './seams.as';
import { searchPair } from './search.as';
import { reserveFor } from './storage.as';
import { forgetCrossings, hasCrossings, planUntangling, trackProgress, untangle } from './tangles.as';

/** Contacts are swept again, this often at most, while one is pushed by more than this share of its thickness. */
const MAX_SWEEPS = 4;
const HARD_PUSH: f32 = 0.3;

const sheetStorage = changetype<Buffer>(memory.data(16, 16));
const pairStorage = changetype<Buffer>(memory.data(16, 16));
let sheetCount = 0;
let pairCount = 0;
let hasSeams = false;
/** The least `toleranceScale` of the sheets. */
let laxity: f32 = 1;

/** @inline */
function pairAt(index: i32): SheetPair {
  return element(changetype<SheetPair>(pairStorage.address), index);
}

function sheetOf(body: Body): Sheet {
  const sheets = changetype<Sheet>(sheetStorage.address);
  for (let s = 0; s < sheetCount; s++) if (element(sheets, s).body == body) return element(sheets, s);
  element(sheets, sheetCount).body = changetype<Particles>(body);
  laxity = smaller(laxity, body.toleranceScale);
  return element(sheets, sheetCount++);
}

/** Readies the island's linked sheets for their substeps. */
export function beginSheets(root: Body): void {
  let bodyCount = 0;
  for (let body = root; exists(body); body = body.nextInIsland) bodyCount++;
  reserveFor<Sheet>(sheetStorage, bodyCount);
  sheetCount = pairCount = 0;
  laxity = Infinity;
  for (let link = root.firstConstraint; exists(link); link = link.next) {
    if (!isLink(link)) continue;
    reserveFor<SheetPair>(pairStorage, pairCount + 1);
    const pair = pairAt(pairCount++);
    pair.a = sheetOf(link.a.body);
    pair.b = sheetOf(link.b.body);
    pair.link = link;
    pair.friction = link.friction;
    pair.thickness = link.a.body.surface.skin + link.b.body.surface.skin;
    pair.normal = pair.point = zero();
    pair.pressure = pair.closing = 0;
    pair.isClose = false;
  }
  if (pairCount == 0) return;
  layOutNodes(changetype<Sheet>(sheetStorage.address), sheetCount);
  layOutPatches();
  faceContacts.count = edgeContacts.count = 0;
  forgetCrossings();
  hasSeams = markSeams(root);
}

function search(left: i32, isFirst: bool): void {
  if (isFirst) {
    aimAllNodes(left);
  } else {
    aimStrayNodes(left);
    dropAimed(faceContacts);
    dropAimed(edgeContacts);
  }
  fitPatches(isFirst);
  for (let p = 0; p < pairCount; p++) searchPair(pairAt(p), isFirst);
  if (isFirst) trackProgress();
  if (isFirst && hasCrossings()) planUntangling();
  if (!hasCrossings() && !hasSeams) return;
  dropTangled(faceContacts);
  dropTangled(edgeContacts);
}

/** Keeps the sheets apart at the end of substep `substep`, counted from 1. Returns whether any were near each other. */
export function solveSheets(substep: i32, substeps: i32): bool {
  if (pairCount == 0) return false;
  const left = substeps - substep;
  if (readNodes(left, laxity) || substep == 1) search(left, substep == 1);
  if (faceContacts.count + edgeContacts.count == 0 && !hasCrossings()) return false;
  untangle(substeps);
  for (let sweeps = 1; sweepContacts() > laxity * HARD_PUSH && sweeps < MAX_SWEEPS; sweeps++);
  writeNodes();
  return true;
}

/** Leaves each link with what its sheets did to each other. */
export function finishSheets(substeps: i32): void {
  if (sheetCount < 2) return;
  markClosePairs(faceContacts);
  markClosePairs(edgeContacts);
  for (let p = 0; p < pairCount; p++) {
    const pair = pairAt(p), size = length(pair.normal), normal = size > 0 ? pair.normal / splat(size) : f32x4(0, 1, 0, 0);
    const point = xyz(pair.point / splat(pair.pressure + 1e-30) - pair.a.shift);
    reportOnLink(pair.link, normal, point, pair.pressure * <f32>substeps, pair.closing * <f32>substeps, pair.isClose);
  }
}
