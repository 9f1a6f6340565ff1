import type { Period } from './periods';

export interface ArchiveTemplate {
  urls: string[];
  period: Period;
  delayMinutes?: number;
  catchUpDays?: number;
  loginHost?: string;
}

const BKG = 'https://igs.bkg.bund.de/root_ftp/IGS';
const CDDIS = 'https://cddis.nasa.gov/archive/gnss';
const CODE = 'https://www.aiub.unibe.ch/download/CODE/{year}';

const START = '{year}{doy}{hour}{minute}';
const FINAL = { period: 'day', catchUpDays: 21 } as const;
const DAY_MINUTES = 1440;

/** A long name has R if the file came from the receiver, and S if from a stream. */
function stationFile(folder: string, longEnding: string, shortNames: string[]): string[] {
  const longNames = ['R', 'S'].map((origin) => `{LONG_STATION}_${origin}_${START}_${longEnding}`);
  return [...longNames, ...shortNames].map((name) => `${folder}/${name}`);
}

function packed(name: string): string[] {
  return [`${name}.gz`, `${name}.Z`];
}

function daily(folder: string): ArchiveTemplate {
  return { period: 'day', urls: stationFile(folder, '01D_30S_MO.crx.gz', packed('{station}{doy}0.{yy}d')) };
}

function hourly(folder: string): ArchiveTemplate {
  return { period: 'hour', urls: stationFile(folder, '01H_30S_MO.crx.gz', packed('{station}{doy}{hourLetter}.{yy}d')) };
}

function hourlyNavigation(folder: string): ArchiveTemplate {
  return { period: 'hour', urls: stationFile(folder, '01H_MN.rnx.gz', packed('{station}{doy}{hourLetter}.{yy}n')) };
}

function highRate(folder: string): ArchiveTemplate {
  const shortNames = packed('{station}{doy}{hourLetter}{minute}.{yy}d');
  return { period: '15min', urls: stationFile(folder, '15M_01S_MO.crx.gz', shortNames) };
}

function withEarthdataLogin(template: ArchiveTemplate): ArchiveTemplate {
  return { ...template, loginHost: 'urs.earthdata.nasa.gov' };
}

/** UNTRIED AGAINST THE LIVE SERVERS. Archives move their files, so a source's own `urls` can replace any of these. */
export const ARCHIVE_TEMPLATES: Record<string, ArchiveTemplate> = {
  'bkg-daily': daily(`${BKG}/obs/{year}/{doy}`),
  'bkg-hourly': hourly(`${BKG}/nrt/{doy}/{hour}`),
  'bkg-15min': highRate(`${BKG}/highrate/{year}/{doy}/{hourLetter}`),
  'bkg-hourly-navigation': hourlyNavigation(`${BKG}/nrt/{doy}/{hour}`),
  'bkg-navigation': {
    period: 'day',
    urls: ['WRD', 'IGS'].map((maker) => `${BKG}/BRDC/{year}/{doy}/BRDC00${maker}_R_${START}_01D_MN.rnx.gz`),
  },
  'cddis-daily': withEarthdataLogin(daily(`${CDDIS}/data/daily/{year}/{doy}/{yy}d`)),
  'cddis-hourly': withEarthdataLogin(hourly(`${CDDIS}/data/hourly/{year}/{doy}/{hour}`)),
  'cddis-hourly-navigation': withEarthdataLogin(hourlyNavigation(`${CDDIS}/data/hourly/{year}/{doy}/{hour}`)),
  'cddis-navigation': withEarthdataLogin({
    period: 'day',
    urls: [
      `${CDDIS}/data/daily/{year}/{doy}/{yy}p/BRDC00IGS_R_${START}_01D_MN.rnx.gz`,
      ...packed(`${CDDIS}/data/daily/{year}/{doy}/{yy}n/brdc{doy}0.{yy}n`),
    ],
  }),
  'cddis-orbits': withEarthdataLogin({
    ...FINAL,
    delayMinutes: 12 * DAY_MINUTES,
    urls: [
      `${CDDIS}/products/{gpsWeek}/IGS0OPSFIN_${START}_01D_15M_ORB.SP3.gz`,
      `${CDDIS}/products/{gpsWeek}/igs{gpsWeek}{gpsDay}.sp3.Z`,
    ],
  }),
  'cddis-biases': withEarthdataLogin({
    ...FINAL,
    delayMinutes: 2 * DAY_MINUTES,
    urls: [
      `${CDDIS}/products/bias/{year}/CAS0OPSRAP_${START}_01D_01D_DCB.BIA.gz`,
      `${CDDIS}/products/bias/{year}/CAS0MGXRAP_${START}_01D_01D_DCB.BSX.gz`,
    ],
  }),
  'code-orbits': {
    ...FINAL,
    delayMinutes: 4 * DAY_MINUTES,
    urls: [`${CODE}/COD0OPSFIN_${START}_01D_05M_ORB.SP3.gz`, `${CODE}/COD{gpsWeek}{gpsDay}.EPH.Z`],
  },
  'code-p1p2-biases': { period: 'month', urls: [`${CODE}/P1P2{yy}{month}.DCB.Z`] },
  'code-p1c1-biases': { period: 'month', urls: [`${CODE}/P1C1{yy}{month}.DCB.Z`] },
};
