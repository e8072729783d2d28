// Contact between two sheets or rods, or of one with itself.
import { Body } from '../contact/body.as';
import { collideRods } from '../rods/pairs.as';
import { isHeld } from '../rods/rod.as';
import { linkSheets } from '../sheets/links.as';

export function collideParticles(a: Body, b: Body): void {
  if (a != b && (isHeld(a) || isHeld(b))) return;
  if (!(a.isRod && b.isRod && collideRods(a, b))) linkSheets(a, b);
}
