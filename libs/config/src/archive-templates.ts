import type { Period } from './periods';

export interface ArchiveTemplate {
  urls: string[];
  /** Where the archive packs a day's short files together, once they are old. */
  dayUrls?: string[];
  period: Period;
  refreshMinutes?: number;
  delayMinutes?: number;
  catchUpDays?: number;
  loginHost?: string;
}

const BKG = 'https://igs.bkg.bund.de/root_ftp/IGS';
const EUREF = 'https://igs.bkg.bund.de/root_ftp/EUREF';
const KASI = 'ftp://nfs.kasi.re.kr/gps/data';
const NOAA = 'https://noaa-cors-pds.s3.amazonaws.com/rinex/{year}/{doy}/{station}';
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

function dailyByLongName(folder: string, ending: string): ArchiveTemplate {
  return { period: 'day', urls: stationFile(folder, `01D_${ending}`, []) };
}

function hourly(folder: string): ArchiveTemplate {
  return { period: 'hour', urls: stationFile(folder, '01H_30S_MO.crx.gz', packed('{station}{doy}{hourLetter}.{yy}d')) };
}

function hourlyNavigation(folder: string): ArchiveTemplate {
  const bySystem = stationFile(folder, '01H_{system}N.rnx.gz', []);
  const shortNames = packed(`${folder}/{station}{doy}{hourLetter}.{yy}n`);
  return { period: 'hour', urls: [...stationFile(folder, '01H_MN.rnx.gz', []), ...bySystem, ...shortNames] };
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
  'kasi-daily': daily(`${KASI}/daily/{year}/{doy}/{yy}d`),
  'kasi-hourly': hourly(`${KASI}/hourly/{year}/{doy}/{hour}`),
  'kasi-hourly-navigation': hourlyNavigation(`${KASI}/hourly/{year}/{doy}/{hour}`),
  'noaa-daily': { period: 'day', urls: [`${NOAA}/{station}{doy}0.{yy}d.gz`] },
  'noaa-hourly': { period: 'hour', urls: [`${NOAA}/{station}{doy}{hourLetter}.{yy}d.gz`] },
  'euref-daily': daily(`${EUREF}/obs/{year}/{doy}`),
  'euref-hourly': hourly(`${EUREF}/nrt/{doy}/{hour}`),
  'ga-daily': dailyByLongName(
    'https://ga-gnss-data-rinex-v1.s3.amazonaws.com/public/daily/{year}/{doy}',
    '30S_MO.crx.gz',
  ),
  'sonel-daily': daily('ftp://ftp.sonel.org/gps/data/{year}/{doy}'),
  'ibge-daily': dailyByLongName(
    'https://geoftp.ibge.gov.br/informacoes_sobre_posicionamento_geodesico/rbmc/dados_RINEX3/{year}/{doy}',
    '15S_MO.crx.gz',
  ),
  'geonet-daily': dailyByLongName(
    'https://geonet-open-data.s3-ap-southeast-2.amazonaws.com/gnss/rinex/{year}/{doy}',
    '30S_MO.rnx.gz',
  ),
  'bkg-daily': daily(`${BKG}/obs/{year}/{doy}`),
  'bkg-hourly': hourly(`${BKG}/nrt/{doy}/{hour}`),
  'bkg-15min': {
    ...highRate(`${BKG}/highrate/{year}/{doy}/{hourLetter}`),
    dayUrls: stationFile(`${BKG}/highrate/{year}/{doy}`, '01D_01S_MO.crx.tar.gz', []),
  },
  'bkg-hourly-navigation': hourlyNavigation(`${BKG}/nrt/{doy}/{hour}`),
  'bkg-daily-navigation': { period: 'day', urls: [`${BKG}/BRDC/{year}/{doy}/BRDC00IGS_R_${START}_01D_MN.rnx.gz`] },
  'bkg-navigation': {
    refreshMinutes: 15,
    period: 'day',
    urls: ['WRD', 'IGS'].map((maker) => `${BKG}/BRDC/{year}/{doy}/BRDC00${maker}_R_${START}_01D_MN.rnx.gz`),
  },
  'cddis-daily': withEarthdataLogin(daily(`${CDDIS}/data/daily/{year}/{doy}/{yy}d`)),
  'cddis-hourly': withEarthdataLogin(hourly(`${CDDIS}/data/hourly/{year}/{doy}/{hour}`)),
  'cddis-hourly-navigation': withEarthdataLogin(hourlyNavigation(`${CDDIS}/data/hourly/{year}/{doy}/{hour}`)),
  'cddis-navigation': withEarthdataLogin({
    refreshMinutes: 60,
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
  'code-map': {
    ...FINAL,
    delayMinutes: 4 * DAY_MINUTES,
    urls: [`${CODE}/COD0OPSFIN_${START}_01D_01H_GIM.INX.gz`, `${CODE}/CODG{doy}0.{yy}I.Z`],
  },
  'cddis-map': withEarthdataLogin({
    ...FINAL,
    delayMinutes: 4 * DAY_MINUTES,
    urls: [
      ...['FIN', 'RAP'].map(
        (kind) => `${CDDIS}/products/ionex/{year}/{doy}/COD0OPS${kind}_${START}_01D_01H_GIM.INX.gz`,
      ),
      `${CDDIS}/products/ionex/{year}/{doy}/codg{doy}0.{yy}i.Z`,
    ],
  }),
  'code-p1p2-biases': { period: 'month', urls: [`${CODE}/P1P2{yy}{month}.DCB.Z`] },
  'code-p1c1-biases': { period: 'month', urls: [`${CODE}/P1C1{yy}{month}.DCB.Z`] },
};
