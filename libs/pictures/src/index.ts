export { drawBarChart } from './bar-chart';
export { colourScaleFor } from './colour-scale';
export { drawMap, drawSheet, type PictureStyle } from './page';
export type { MapPicture } from './panel';
