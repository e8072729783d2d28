import { MESSAGE } from './commons.as';

/** Arguments from TypeScript, which would otherwise box each number it passes. */
@unmanaged
export class Message {
  u: v128;
  v: v128;
  w: v128;
  x: f64;
  y: f64;
  z: f64;
}

export function messageAddress(): Message {
  return changetype<Message>(MESSAGE);
}
