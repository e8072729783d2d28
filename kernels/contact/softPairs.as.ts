// Contact between soft bodies, and of a soft body with itself.
import { splat } from '../math/lanes.as';
import { collideRods } from '../rods/pairs.as';
import { isHeld } from '../rods/rod.as';
import { linkSheets } from '../sheets/links.as';
import { Body } from './body.as';
import { pair } from './contacts.as';
import { collideEdges, listSoftEdges, visitorSegments } from './edgeContacts.as';
import { collideVerticesWithFaces } from './faceContacts.as';

export function collideSoftPair(a: Body, b: Body): void {
  if (isHeld(a) || isHeld(b)) return;
  if (a.isRod && b.isRod && collideRods(a, b)) return;
  if (a.surface.isSheet && b.surface.isSheet) return linkSheets(a, b);
  pair.skin = a.surface.skin + b.surface.skin;
  pair.slack = a.slack + b.slack;
  collideVerticesWithFaces(a, b);
  collideVerticesWithFaces(b, a);
  // A gentle edge is no higher than the vertices around it, so only sharp ones are tested.
  const host = a.surface.isSheet ? a : b, visitor = a.surface.isSheet ? b : a, margin = splat(host.moveSpread + pair.skin + pair.slack);
  const count = listSoftEdges(visitorSegments, visitor, visitor.surface.sharpEdgeCount, host, host.startLow - margin, host.startHigh + margin);
  collideEdges(count, visitor, visitor.id, 0, host, host.surface.sharpEdgeCount);
}

export function collideWithSelf(body: Body): void {
  if (body.isRod && collideRods(body, body)) return;
  if (body.surface.isSheet) return linkSheets(body, body);
  if (body.isRigid || body.distortion < body.surface.clearance) return;
  pair.skin = 2 * body.surface.skin;
  pair.slack = body.slack;
  collideVerticesWithFaces(body, body);
}
