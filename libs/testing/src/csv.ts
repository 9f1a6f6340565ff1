const RAD_PER_DEG = Math.PI / 180;

/** As `ionogrid slant` takes them. */
export function csvOfRays(rays) {
  const rows = rays.map(({ utcS, latDeg, lonDeg, azimuthRad, elevationRad }) =>
    [new Date(1000 * utcS).toISOString(), latDeg, lonDeg, azimuthRad / RAD_PER_DEG, elevationRad / RAD_PER_DEG].join(),
  );
  return ['time,latitude,longitude,azimuth,elevation', ...rows, ''].join('\n');
}

/** A record for each row of a CSV text that has no quotes. Empty cells are null. */
export function recordsOf(csv): any[] {
  const [header, ...rows] = csv
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  const valueOf = (cell) => (cell === '' ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
  return rows.map((row) => Object.fromEntries(header.map((name, place) => [name, valueOf(row[place])])));
}
