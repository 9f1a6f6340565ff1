export const MAP_FORMATS = {
  json: { mediaType: 'application/json', extension: 'json' },
  geojson: { mediaType: 'application/geo+json', extension: 'geojson' },
  csv: { mediaType: 'text/csv', extension: 'csv' },
  ionex: { mediaType: 'text/plain', extension: 'inx' },
  netcdf: { mediaType: 'application/x-netcdf', extension: 'nc' },
  shells: { mediaType: 'application/x-netcdf', extension: 'shells.nc' },
  geotiff: { mediaType: 'image/tiff', extension: 'tif' },
  png: { mediaType: 'image/png', extension: 'png' },
};

export type MapFormat = keyof typeof MAP_FORMATS;
