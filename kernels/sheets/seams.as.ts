// Two nodes that an attachment joins cannot be kept apart, so the contacts between their features are dropped.
import { Body } from '../contact/body.as';
import { Kind, Side } from '../contact/constraint.as';
import { element, exists } from '../math/arrays.as';
import { marksOf, nodes } from './nodes.as';

/** The node that a side holds, or −1 if its body is not one of the sheets. */
function nodeOf(side: Side): i32 {
  for (let s = 0; s < nodes.sheetCount; s++) {
    const sheet = element(nodes.sheets, s);
    if (sheet.body == side.body) return sheet.firstNode + (side.pointList[0] << 4);
  }
  return -1;
}

/** Marks those nodes as a crossing's are. Returns whether there are any. */
export function markSeams(root: Body): bool {
  let any = false;
  for (let lock = root.firstConstraint; exists(lock); lock = lock.next) {
    if (lock.kind == Kind.Contact || !lock.a.body.isSubstepped || !lock.b.body.isSubstepped) continue;
    const a = nodeOf(lock.a), b = nodeOf(lock.b);
    if (a < 0 || b < 0) continue;
    marksOf(a).isTangled = marksOf(b).isTangled = 1;
    any = true;
  }
  return any;
}
