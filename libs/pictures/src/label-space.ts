import type { Frame } from './frame';
import type { Box } from './svg';

const BORDER_PX = 3;

function overlap(a: Box, b: Box): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** The room on a map that is still free for labels. */
export class LabelSpace {
  private readonly taken: Box[] = [];

  constructor(private readonly frame: Frame) {}

  take(box: Box): void {
    this.taken.push(box);
  }

  isFree(box: Box): boolean {
    return (
      this.frame.holds([box.x - BORDER_PX, box.y - BORDER_PX]) &&
      this.frame.holds([box.x + box.width + BORDER_PX, box.y + box.height + BORDER_PX]) &&
      !this.taken.some((other) => overlap(box, other))
    );
  }
}
