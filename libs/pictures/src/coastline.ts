import { geoPath } from 'd3-geo';
import { createRequire } from 'node:module';
import { mesh } from 'topojson-client';
import type { Frame } from './frame';
import { projectionOnto } from './projection';
import { pathThrough, type Point } from './svg';

/** The atlas is megabytes, so it is loaded when first needed and stays out of the bundle. */
const requireAtRunTime = createRequire(__filename);

const LEAST_STEP_PX = 1.5;
const FRAMES_KEPT = 16;
const pathsByFrame = new Map<string, string>();

/** The coarsest of Natural Earth's scales whose corners do not show. */
function atlasScaleFor(frame: Frame): string {
  const pxPerDeg = frame.heightPx / frame.latSpanDeg;
  return pxPerDeg > 40 ? '10m' : pxPerDeg > 5 ? '50m' : '110m';
}

/** Detail below a pixel or two only blots the line, and takes time to draw. */
function thinned(points: Point[]): Point[] {
  let kept = points[0];
  return points.filter((point, index) => {
    const isEnd = index === 0 || index === points.length - 1;
    if (!isEnd && Math.hypot(point[0] - kept[0], point[1] - kept[1]) < LEAST_STEP_PX) return false;
    kept = point;
    return true;
  });
}

function clippedShores(frame: Frame): Point[][] {
  const shores: Point[][] = [];
  const trace = geoPath(projectionOnto(frame), {
    moveTo: (x, y) => shores.push([[x, y]]),
    lineTo: (x, y) => shores[shores.length - 1].push([x, y]),
    beginPath() {},
    closePath() {},
    arc() {},
  });
  trace(mesh(requireAtRunTime(`world-atlas/land-${atlasScaleFor(frame)}.json`)));
  return shores;
}

/** The coasts within a frame, as SVG path data. */
export function coastlinePath(frame: Frame): string {
  const key = JSON.stringify(frame);
  const path = pathsByFrame.get(key) ?? clippedShores(frame).map(thinned).map(pathThrough).join('');
  if (pathsByFrame.size > FRAMES_KEPT) pathsByFrame.clear();
  pathsByFrame.set(key, path);
  return path;
}
