import { writeIonex } from '@ionogrid/formats';
import type { Bias, ProfileName } from '@ionogrid/ionosphere';
import { colourScaleFor, drawMap, drawSheet, type MapPicture, type PictureStyle } from '@ionogrid/pictures';
import type { StoredMap } from '@ionogrid/store';
import { ionexOf, isSimulated } from './ionex-of';

const MAPS_ON_A_SHEET = 6;

interface Drawing {
  profile: ProfileName;
  maps: StoredMap[];
  scaleTecu: [number, number];
}

function pictureOf({ epochUtcS, grid, layers, provenance }: StoredMap): MapPicture {
  return { utcS: epochUtcS, grid, ...layers, stations: provenance.stations };
}

function styleOf({ profile, maps, scaleTecu }: Drawing): PictureStyle {
  const caption = `${profile} profile${maps.some(isSimulated) ? ', simulated data' : ''}`;
  return { scale: colourScaleFor(...scaleTecu), caption };
}

function renderIonex({ profile, maps, biases }: { profile: ProfileName; maps: StoredMap[]; biases: Bias[] }): string {
  return writeIonex(ionexOf(profile, maps, biases));
}

function renderMap(drawing: Drawing): Uint8Array {
  return drawMap(pictureOf(drawing.maps[0]), styleOf(drawing));
}

/** Six maps, spread evenly over those given. */
function renderSheet(drawing: Drawing): Uint8Array {
  const count = Math.min(MAPS_ON_A_SHEET, drawing.maps.length);
  const chosen = Array.from(
    { length: count },
    (_, place) => drawing.maps[Math.floor((place * drawing.maps.length) / count)],
  );
  return drawSheet(chosen.map(pictureOf), styleOf(drawing));
}

export const publisherTasks = { renderIonex, renderMap, renderSheet };
