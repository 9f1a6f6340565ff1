import type { Response } from 'express';

/** Sends a file whole, or the one range of its bytes that is asked for: GDAL and QGIS read a URL in pieces. */
export function sendFile(response: Response, mediaType: string, content: Buffer): void {
  response.type(mediaType);
  // Text is compressed on its way, which would move its bytes.
  if (/^text|json$/.test(mediaType)) return void response.send(content);
  response.set('Accept-Ranges', 'bytes');
  // If-Range takes a strong ETag, and ours are weak.
  const ranges = response.req.get('If-Range') ? undefined : response.req.range(content.length, { combine: true });
  if (ranges === -1) return void response.status(416).set('Content-Range', `bytes */${content.length}`).end();
  if (typeof ranges !== 'object' || ranges.type !== 'bytes' || ranges.length > 1) return void response.send(content);
  const [{ start, end }] = ranges;
  response
    .status(206)
    .set('Content-Range', `bytes ${start}-${end}/${content.length}`)
    .send(content.subarray(start, end + 1));
}

/** A warning that travels with a file. Headers hold ASCII alone. */
export function warnOf(response: Response, warning?: string): void {
  if (warning) response.set('Ionogrid-Warning', warning.replaceAll('°', ' deg'));
}
