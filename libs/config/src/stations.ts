import { type Ecef, geodeticToEcef, isOnGround, STATION_NAME, stationIdOf } from '@ionogrid/gnss';
import { z } from 'zod';
import { checked, numberWithin, section, text } from './values';

export interface StationConfig {
  id: string;
  name?: string;
  positionM?: Ecef;
}

export const stationId = z
  .string('Give a station id.')
  .regex(STATION_NAME, 'A station id is four letters or digits, as DAEJ.')
  .transform(stationIdOf);

const axisM = numberWithin(-7e6, 7e6);

const station = z
  .strictObject({
    name: text.optional(),
    latitude: numberWithin(-90, 90).optional(),
    longitude: numberWithin(-180, 360).optional(),
    height: numberWithin(-1000, 9000).optional(),
    position: z.tuple([axisM, axisM, axisM], 'Give x, y and z in metres, as [-3120042, 4084614, 3764026].').optional(),
  })
  .transform(
    checked(({ name, latitude: latDeg, longitude: lonDeg, height: heightM, position }): Omit<StationConfig, 'id'> => {
      const isGeodetic = [latDeg, lonDeg, heightM].some((value) => value !== undefined);
      if (position && isGeodetic) throw new Error('Give either position, or latitude and longitude.');
      if (position && !isOnGround(position))
        throw new Error('The position is not on the ground. Give x, y and z in metres.');
      if (!isGeodetic) return { name, positionM: position };
      if (latDeg === undefined || lonDeg === undefined) throw new Error('Give both latitude and longitude.');
      return { name, positionM: geodeticToEcef({ latDeg, lonDeg, heightM: heightM ?? 0 }) };
    }),
  );

export const stations = section(z.record(stationId, section(station))).transform((byId) =>
  Object.entries(byId).map(([id, settings]): StationConfig => ({ id, ...settings })),
);
