import { basics } from './basics';
import { calibration } from './calibration';
import { disturbances } from './disturbances';
import { earlierSignatures } from './earlier-signatures';
import { forecast } from './forecast';
import { ledger } from './ledger';
import { maps } from './maps';
import { points } from './points';
import { rays } from './rays';
import { samples } from './samples';
import { slant } from './slant';
import { stations } from './stations';
import { storage } from './storage';

/**
 * The one present definition of each view and function, each after those that it uses. Edit them here: a database takes
 * them whenever they differ from its own. Only what CREATE OR REPLACE cannot do, such as a function's new column, needs a migration.
 */
export const DEFINITIONS = [
  basics,
  storage,
  ledger,
  stations,
  samples,
  rays,
  calibration,
  maps,
  points,
  slant,
  forecast,
  disturbances,
  earlierSignatures,
].join('');
