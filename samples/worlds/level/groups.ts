// What meets what. Leaving out the pairs that would never show is the cheapest saving that a level has.
const [GROUND, HERO, ROPE, PLANK, LOOSE, LIMB, WORN, WATER, SLIME] = Array.from({ length: 9 }, (_, bit) => 1 << bit);

const groupOf = (member: number, meets: number): number => (member << 16) | meets;

export const GROUPS = {
  ground: groupOf(GROUND, HERO | LOOSE | SLIME),
  hero: groupOf(HERO, GROUND | ROPE | PLANK | LOOSE | WATER | SLIME),
  /** For the ray that finds what she stands on. */
  footing: groupOf(HERO, GROUND | PLANK | LOOSE),
  rope: groupOf(ROPE, HERO | LOOSE),
  plank: groupOf(PLANK, HERO | LOOSE),
  /** Props, cannonballs, walls and their rubble. */
  loose: groupOf(LOOSE, GROUND | HERO | ROPE | PLANK | LOOSE | WATER | SLIME),
  limb: groupOf(LIMB, WORN),
  worn: groupOf(WORN, LIMB),
  water: groupOf(WATER, HERO | LOOSE),
  slime: groupOf(SLIME, GROUND | HERO | LOOSE),
};
