/** What a stored map gives at each node. */
export type LayerName =
  | 'vtecTecu'
  | 'sigmaTecu'
  | 'rotiTecuPerMin'
  | 'northGradientMtecuPerKm'
  | 'eastGradientMtecuPerKm'
  | 'departureTecu'
  | 'detrendedTecu';
