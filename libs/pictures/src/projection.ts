import { RAD_PER_DEG } from '@ionogrid/gnss';
import { type GeoProjection, geoProjection } from 'd3-geo';
import type { Frame } from './frame';

/** From the globe to a frame's pixels, clipped to the frame. Turning the globe to its middle hides the cut at 180°. */
export function projectionOnto(frame: Frame): GeoProjection {
  return geoProjection((lonRad, latRad) => [
    frame.xOf(frame.middle.lonDeg + lonRad / RAD_PER_DEG),
    -frame.yOf(latRad / RAD_PER_DEG),
  ])
    .rotate([-frame.middle.lonDeg, 0])
    .scale(1)
    .translate([frame.widthPx / 2, frame.yOf(0)])
    .precision(0)
    .clipExtent([
      [0, 0],
      [frame.widthPx, frame.heightPx],
    ]);
}
