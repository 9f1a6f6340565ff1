// What the map page shares with the PNGs. Nothing here may import from Node.
export { doubtOf } from './doubt';
export { Frame, trueAspectOf } from './frame';
export { latitudeWords, longitudeWords, ticksDeg } from './graticule';
export { projectionOnto } from './projection';
