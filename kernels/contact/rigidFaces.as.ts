// The faces of a rigid region cannot come any closer to its own vertices, so those search a tree without them.
import { Buffer } from '../host.as';
import { Bytes, Floats, element } from '../math/arrays.as';
import { highestLane, lowestLane } from '../math/lanes.as';
import { Body } from './body.as';
import { Tree, TreeNode } from './tree.as';

const boxes = changetype<Buffer>(memory.data(16, 16));
const pruned = changetype<Tree>(memory.data(offsetof<Tree>(), 16));

function isRigidLeaf(tree: Tree, leaf: i32, isRigid: Bytes): bool {
  const corners = tree.triangles.from(16 * leaf);
  for (let k = 0; k < 16; k += 4) if (!(isRigid[corners[k]] & isRigid[corners[k + 1]] & isRigid[corners[k + 2]])) return false;
  return true;
}

/** A copy of the body's fitted tree, in which the leaves among its `rigidVertices` have empty boxes. It lasts until the next call. */
export function treeWithoutRigidFaces(body: Body): Tree {
  const tree = body.tree, bytes = tree.nodeCount * offsetof<TreeNode>();
  memory.copy(changetype<usize>(pruned), changetype<usize>(tree), offsetof<Tree>());
  pruned.nodes = changetype<TreeNode>(boxes.reserve(<i32>bytes));
  memory.copy(boxes.address, changetype<usize>(tree.nodes), bytes);
  for (let n = tree.nodeCount - 1; n >= 0; n--) {
    const bounds = changetype<Floats>(element(pruned.nodes, n));
    for (let lane = 0; lane < 4; lane++) {
      const child = tree.children[4 * n + lane];
      if (child > 0) {
        const box = element(pruned.nodes, child);
        bounds[lane] = lowestLane(box.lowX); bounds[lane + 12] = highestLane(box.highX);
        bounds[lane + 4] = lowestLane(box.lowY); bounds[lane + 16] = highestLane(box.highY);
        bounds[lane + 8] = lowestLane(box.lowZ); bounds[lane + 20] = highestLane(box.highZ);
      } else if (child < 0 && isRigidLeaf(tree, ~child, body.rigidVertices)) {
        bounds[lane] = bounds[lane + 4] = bounds[lane + 8] = Infinity;
        bounds[lane + 12] = bounds[lane + 16] = bounds[lane + 20] = -Infinity;
      }
    }
  }
  return pruned;
}
