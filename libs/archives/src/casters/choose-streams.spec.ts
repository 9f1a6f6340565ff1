import { parseConfig } from '@ionogrid/config';
import { frameOf, MsmWriter, positionFrame, RtcmFramer } from '@ionogrid/formats';
import { geodeticToEcef, regionOf } from '@ionogrid/gnss';
import { Caster, SOURCE_TABLES, tableLine } from '@ionogrid/testing';
import { parse } from 'yaml';
import { casterConfig } from './caster-config';
import { chooseStreams } from './choose-streams';
import { casterAddress, parseSourceTable } from './source-table';
import { StreamListener } from './stream-listener';

const KOREA = regionOf(32, 40, 124, 132);
const deaf = async () => ({ silence: 'it is a test' });

async function chosenFrom(lines, hear: any = deaf) {
  const choice = await chooseStreams(parseSourceTable(lines.join('\r\n')), KOREA, hear);
  const text = casterConfig(casterAddress('caster.invalid'), KOREA, choice);
  parseConfig(text, 'the choice');
  return {
    stations: choice.stations.map(({ id, mountpoint, outcome }) => `${id} ${mountpoint.name} ${outcome}`),
    passedOver: Object.fromEntries(choice.passedOver.map(({ mountpoint, reason }) => [mountpoint.name, reason])),
    others: parse(text).sources.flatMap(({ station, url, template }) =>
      station ? [] : (template ?? url.split('/').at(-1)),
    ),
    config: parse(text),
  };
}

describe('by the table alone', () => {
  test("Korea's gives each station once, by its newest stream, and orbits from an archive", async () => {
    expect(await chosenFrom(SOURCE_TABLES.korea.lines)).toMatchObject({
      stations: ['ALFA ALFA-RTCM32 unchecked', 'BRAV BRAV-RTCM32 unchecked', 'CHAR CHAR-RTCM32 unchecked'],
      passedOver: {
        'ALFA-BINEX': 'not RTCM 3',
        'BRAV-RTCM30': "a station's second stream",
        'VRS-RTCM31': 'a network solution',
      },
      others: ['bkg-navigation'],
      config: { stations: { CHAR: { latitude: 37, longitude: 127 } } },
    });
  });

  test("EUREF's gives the stations that are flagged as solutions, and the stream of all orbits", async () => {
    expect(await chosenFrom(SOURCE_TABLES.euref.lines)).toMatchObject({
      stations: ['ALFA00KOR ALFA00KOR0 taken', 'BRAV00KOR BRAV00KOR0 unchecked', 'CHAR00KOR CHAR00KOR0 unchecked'],
      passedOver: { DELT00KOR0: 'no MSM4 to MSM7, 1004 or 1012', SSR01: 'no MSM4 to MSM7, 1004 or 1012' },
      others: ['EPHS00XYZ0'],
    });
  });

  test("without that stream, no station's few orbits are taken for it", async () => {
    expect((await chosenFrom(SOURCE_TABLES.euref.lines.filter((line) => !line.includes('EPHS')))).others).toEqual([
      'bkg-navigation',
    ]);
  });

  test("a stream of some systems' orbits gets an archive beside it", async () => {
    const lines = SOURCE_TABLES.euref.lines.map((line) => line.replace(',1042,1043,1044,1045,1046', ''));
    expect((await chosenFrom(lines)).others).toEqual(['EPHS00XYZ0', 'bkg-navigation']);
  });

  test("RTK2go's gives its single bases, with no GGA", async () => {
    const { config, ...choice } = await chosenFrom(SOURCE_TABLES.rtk2go.lines);
    expect(choice).toEqual({
      stations: ['ALFA Alfa_farm unchecked', 'BRAV BRAVO-base unchecked', 'CHAR charlie unchecked'],
      passedOver: { delta: 'no format in the table', 'NEAR-Korea': 'a network solution' },
      others: [],
    });
    expect([config.stations, config.sources.some(({ gga }) => gga)]).toEqual([undefined, false]);
  });

  test("streams that cannot give TEC are passed over, and a caster's text stays text", async () => {
    const line = (name, details, carrier, flags?) =>
      tableLine(name, 'RTCM 3.2', details, carrier, 'GPS', '36;127', flags);
    const lines = [
      line('GOOD', '1077(1)', 2),
      line('ONEF', '1074(1)', 1),
      line('MSM3', '1073(1)', 2),
      line('RTN', '1077(1)', 2, '1;1'),
      line('EPH: {a}#"', '1019', 0),
    ];
    const { passedOver, others } = await chosenFrom(lines);
    expect(passedOver).toEqual({
      ONEF: 'single-frequency',
      MSM3: 'no MSM4 to MSM7, 1004 or 1012',
      RTN: 'a network solution',
    });
    expect(others).toEqual([encodeURIComponent('EPH: {a}#"')]);
  });

  test("stations that start alike get ids of their own, and take no other station's", async () => {
    const lines = ['BASE_north', 'BASE_south', 'BAS2'].map((name, at) =>
      tableLine(name, 'RTCM 3.2', '1074(1)', 2, 'GPS', `3${4 + at};127`),
    );
    expect((await chosenFrom(lines)).stations).toEqual([
      'BAS2 BAS2 taken',
      'BAS3 BASE_south taken',
      'BASE BASE_north taken',
    ]);
  });
});

describe('by listening', () => {
  const position = positionFrame(1, geodeticToEcef({ latDeg: 36.123456, lonDeg: 127.5, heightM: 0 }));
  // DF141, the reference-station indicator, is the message's 34th bit.
  const virtual = frameOf(new RtcmFramer().push(position)[0], (message) => (message[4] |= 0x40));
  const sample = {
    satellite: 'G01',
    code1M: 2.2e7,
    code2M: 2.2e7,
    phase1Cycles: 1.15e8,
    phase2Cycles: 9e7,
    lockLost: false,
  };
  const epochs = (signals) => {
    const writer = new MsmWriter({ stationNumber: 1, signals: { G: signals } as any, glonassChannels: new Map() });
    return [0, 1].map((second) => writer.framesOf({ gpsS: 1.6e9 + second, samples: [sample] }));
  };
  const SENT = {
    DUAL: [position, ...epochs('C1C-C2W')],
    ONEF: epochs('C1C-C1W'),
    VIRT: [virtual, ...epochs('C1C-C2W')],
    MUTE: [],
  };
  const line = (name, flags = '0;0') => tableLine(name, 'RTCM 3.2', '', 2, '', '36.00;127.00', flags);

  async function listeningTo(lines, options, login = { username: 'me', password: 'right' }) {
    const mountpoints = parseSourceTable(lines.join('\n')).map(({ name }) => name);
    const caster = await Caster.start({ mountpoints, login: 'me:right', ...options });
    let mostClients = 0;
    const timer = setInterval(() => {
      mostClients = Math.max(mostClients, caster.clientCount());
      for (const name of mountpoints) caster.send(name, Buffer.concat(SENT[name.slice(0, 4)]));
    }, 20);
    const listener = new StreamListener(casterAddress(caster.url('')), login, { stream: 3000, all: 60_000 });
    try {
      return {
        ...(await chosenFrom(lines, (mountpoint) => listener.hear(mountpoint))),
        mostClients,
        requests: caster.requests,
      };
    } finally {
      clearInterval(timer);
      await caster.stop();
    }
  }

  test('a stream shows whether it has two bands or is virtual, and a silent one is included as unchecked', async () => {
    expect(await listeningTo([line('DUAL'), line('ONEF'), line('VIRT', '0;1'), line('MUTE')], {})).toMatchObject({
      stations: ['DUAL DUAL taken', 'MUTE MUTE unchecked'],
      passedOver: { ONEF: 'single-frequency', VIRT: 'a network solution' },
    });
  });

  test('a station that sends only after GGA is configured with it, at the position that it sends', async () => {
    const { config } = await listeningTo([line('DUAL', '1;0')], { needsGga: true });
    expect(config).toMatchObject({
      stations: { DUAL: { latitude: 36.123456, longitude: 127.5 } },
      sources: [{ gga: true }, {}],
    });
  });

  const many = Array.from({ length: 12 }, (_, at) => tableLine(`DUAL${at}`, 'RTCM 3', '', 2, '', `${33 + at / 2};127`));

  test('at most four are heard at once', async () => {
    const { stations, mostClients } = await listeningTo(many, {});
    expect([stations.filter((one) => one.endsWith('taken')).length, mostClients <= 4]).toEqual([12, true]);
  });

  test('a refused login is not tried on every stream', async () => {
    const { stations, requests } = await listeningTo(many, {}, { username: 'me', password: 'wrong' });
    expect([stations.filter((one) => one.endsWith('unchecked')).length, requests.length]).toEqual([12, 4]);
  });
});
