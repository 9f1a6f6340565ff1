/* Source tables of made-up stations, each with the traits of one real caster's. All have ALFA, BRAV and CHAR in Korea. */

const PLACES = ['35.00;127.00', '36.00;127.00', '37.00;127.00'];
const MSM = '1006(10),1033(10),1077(1),1087(1),1097(1),1127(1)';

/** `flags` are the fields `nmea` and `solution`. */
export function tableLine(
  name,
  format,
  details,
  carrier,
  systems,
  place,
  flags = '0;0',
  generator = 'Receiver',
  login = 'B',
) {
  return `STR;${name};Site;${format};${details};${carrier};${systems};NET;KOR;${place};${flags};${generator};none;${login};N;9600;`;
}

export const SOURCE_TABLES = {
  /** No message numbers, the older streams first, and one station's lines 0.2° apart. */
  korea: {
    streams: ['ALFA-RTCM32', 'BRAV-RTCM32', 'CHAR-RTCM32'],
    lines: [
      tableLine('ALFA-BINEX', 'BINEX', 'BINEX(1s)', 2, 'GPS+GLONASS', PLACES[0]),
      tableLine('ALFA-RTCM23', 'RTCM 2.3', 'RTCM(1)', 2, 'GPS+GLONASS', PLACES[0]),
      tableLine('ALFA-RTCM31', 'RTCM 3.x', 'RTCM(1)', 2, 'GPS+GLONASS', PLACES[0]),
      tableLine('ALFA-RTCM32', 'RTCM 3.2', 'RTCM(1)', 4, 'GPS+GLONASS+GALILEO+BEIDOU', PLACES[0]),
      tableLine('BRAV-RTCM30', 'RTCM 3.0', '2', 2, 'RTK', '36.00;127.23'),
      tableLine('BRAV-RTCM32', 'RTCM 3.2', '2', 0, 'RTK', PLACES[1]),
      tableLine('CHAR-RTCM31', 'RTCM 3', '1004(1),1005/1007(5),PBS(10)', 2, 'GPS+GLONASS', PLACES[2]),
      tableLine(
        'CHAR-RTCM32',
        'RTCM 3.2',
        '1004(1),1005/1007(5),1014(1, 1 msgs)',
        2,
        'GPS+GLO+GAL+BDS+QZS',
        PLACES[2],
        '1;0',
      ),
      tableLine('DELT-RTCM30', 'RTCM 3.0', 'RTCM(1)', 2, 'GPS+GLONASS', ';'),
      tableLine('VRS-RTCM31', 'RTCM 3.1', '1004(1)', 2, 'GPS+GLONASS', PLACES[1], '1;0'),
    ],
  },
  /** Real stations and the stream of all orbits flagged as solutions, beside stations with a few orbits and no full observations. */
  euref: {
    streams: ['ALFA00KOR0', 'BRAV00KOR0', 'CHAR00KOR0', 'EPHS00XYZ0'],
    lines: [
      'CAS;caster.invalid;2101;Caster;Agency;0;KOR;36.00;127.00;0.0.0.0;0;',
      tableLine('AAAA00CYP0', 'RTCM 3.1', '1006(10),1019,1020,1073(1),1083(1)', 2, 'GPS+GLO', '34.00;33.00'),
      tableLine('ALFA00KOR0', 'RTCM 3.3', MSM, 2, 'GPS+GLO+GAL+BDS', PLACES[0]),
      tableLine('BRAV00KOR0', 'RTCM 3.3', `${MSM},1019`, 2, 'GPS+GLO+GAL+BDS', PLACES[1], '0;1'),
      tableLine('CHAR00KOR0', 'RTCM 3.3', MSM, 2, 'GPS+GLO+GAL+BDS', PLACES[2], '0;1'),
      tableLine('DELT00KOR0', 'RTCM 3.3', '1006,1008,1013,1033,1042,1230', 2, 'BDS', '36.00;128.00'),
      tableLine(
        'EPHS00XYZ0',
        'RTCM 3.3',
        '1019,1020,1042,1043,1044,1045,1046',
        0,
        'GPS+GLO+GAL+BDS+QZS',
        '50.00;8.00',
        '0;1',
      ),
      tableLine('SSR01', 'RTCM 3.1', '1059(10),1060(10),1065(10)', 0, 'GPS+GLO', '36.00;129.00', '0;1'),
    ],
  },
  /** Every stream flagged as wanting GGA, with blank carriers and systems, and some with no messages or no format. */
  rtk2go: {
    streams: ['Alfa_farm', 'BRAVO-base', 'charlie'],
    lines: [
      tableLine(
        'Alfa_farm',
        'RTCM 3.3',
        `1004(1), 1019(3), 1020(2), 1042(3), 1046(1), ${MSM}`,
        '',
        '',
        PLACES[0],
        '1;0',
        'SNIP',
      ),
      tableLine(
        'BRAVO-base',
        'RTCM 3.2',
        '1005(1), 1074(1), 1084(1), 1094(1), 1230(1)',
        '',
        '',
        PLACES[1],
        '1;0',
        'SNIP',
      ),
      tableLine('charlie', 'RTCM 3', '', '', '', PLACES[2], '1;0', 'SNIP'),
      tableLine('delta', '', '', '', '', '36.00;128.00', '1;0', 'SNIP'),
      tableLine('echo', 'CMRx', 'CMR+(1)', 0, '', '0.00;0.00', '1;0', 'sNTRIP'),
      tableLine('NEAR-Korea', 'RTCM 3.2', '1005(1), 1074(1)', '', '', PLACES[1], '1;0', 'SNIP'),
    ],
  },
};
