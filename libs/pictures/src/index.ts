export { type BarChart, drawBarChart } from './bar-chart';
export { type ColourScale, colourScaleFor } from './colour-scale';
export { drawMap, drawSheet, type PictureStyle } from './page';
export type { MapPicture } from './panel';
