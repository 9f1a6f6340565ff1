import { describeWith, realData, scratchFolders } from '@ionogrid/testing';
import { readFileSync } from 'node:fs';
import { convbin } from '../test/convbin';
import { fixtureFiles } from '../test/reading';
import { valuesIn } from '../test/whole';
import { BitReader, BitWriter } from './bits';
import { frameOf, RtcmFramer, typeOf } from './framer';
import { decodeLegacy } from './legacy';
import { decodeMsm } from './msm';
import { MsmWriter } from './msm-writer';
import { rangeFieldsOf } from './range-fields';

const { save } = fixtureFiles();
const scratch = scratchFolders();
const noChannel = () => undefined;
/** The delay of one TECU on GPS L1 and L2. */
const [L1_M, L2_M] = [0.162372, 0.267418];

function cellsOf(message) {
  const bits = new BitReader(message);
  const type = bits.unsigned(12);
  const { cells } = type === 1004 ? decodeLegacy(bits, 'G') : decodeMsm(bits, type, 'G');
  return cells.map((cell) => ({ ...cell, phaseM: cell.roughPhaseM + cell.finePhaseM }));
}

function changed(message, change) {
  const copy = Buffer.from(message);
  change(rangeFieldsOf(message, noChannel), copy);
  return copy;
}

function legacy(codeSteps, phaseSteps, secondCodeSteps = 100) {
  const bits = new BitWriter().put(12, 1004).put(12, 1).put(30, 0).put(1, 0).put(5, 1).put(4, 0);
  bits.put(6, 5).put(1, 0).put(24, codeSteps).put(20, phaseSteps).put(7, 127).put(8, 70).put(8, 180);
  return bits.put(2, 3).put(14, secondCodeSteps).put(20, 0).put(7, 127).put(8, 160).message();
}

test('in MSM, codes gain the delay and phases lose it, and lock times can be limited', () => {
  const writer = new MsmWriter({ stationNumber: 1, signals: { G: 'C1W-C2W' } as any, glonassChannels: new Map() });
  const samples = [3, 10, 17, 28].map((prn) => {
    const codeM = 2e7 + 123_456.789 * prn;
    const phases = { phase1Cycles: codeM / 0.1903 + 0.3, phase2Cycles: codeM / 0.2442 };
    return {
      satellite: `G${String(prn).padStart(2, '0')}`,
      code1M: codeM,
      code2M: codeM + 4,
      ...phases,
      lockLost: prn === 17,
    };
  });
  const frames = writer.framesOf({ gpsS: 1.6e9, samples });
  const message = new RtcmFramer().push(frames).find((one) => typeOf(one) === 1077);
  const after = changed(message, (fields, copy) => {
    fields.addTec(
      copy,
      fields.satellites.map((satellite) => Number(satellite.slice(1)) - 10),
    );
    fields.limitLock(copy, 2);
  });
  const delayM = ({ prn, signal }) => (prn - 10) * (signal[0] === '1' ? L1_M : L2_M);
  expect(cellsOf(after)).toMatchObject(
    cellsOf(message).map((cell) => ({
      codeM: expect.closeTo(cell.codeM + delayM(cell), 3),
      phaseM: expect.closeTo(cell.phaseM - delayM(cell), 3),
      strengthDbHz: cell.strengthDbHz,
      lock: { leastS: cell.lock.leastS ? 1.984 : 0 },
    })),
  );
  expect(changed(message, (fields, copy) => fields.addTec(copy, Array(64).fill(0)))).toEqual(message);
});

test('in message 1004, a code may cross a whole millisecond, a phase rolls over, and what is missing stays so', () => {
  const message = legacy(10, 2 ** 19 - 100, -(2 ** 13));
  const [before, after] = [message, changed(message, (fields, copy) => fields.addTec(copy, [-10]))].map(cellsOf);
  expect(after[0].codeM - before[0].codeM).toBeCloseTo(-10 * L1_M, 1);
  expect(after[0].phaseM - before[0].phaseM).toBeCloseTo(10 * L1_M - 1500 * 0.190293673, 3);
  expect([after[1].codeM, after[1].phaseM - before[1].phaseM]).toEqual([NaN, expect.closeTo(10 * L2_M, 3)]);
});

test('other messages, and those that are cut short, have no fields', () => {
  const others = [new BitWriter().put(12, 1107).put(400, 0).message(), legacy(1, 1).subarray(0, 20)];
  expect(others.map((message) => rangeFieldsOf(message, noChannel))).toEqual([undefined, undefined]);
});

describeWith(['data', 'rtklib'], 'real streams, as RTKLIB decodes them', () => {
  const MHZ = {
    1: 1575.42,
    2: 1227.6,
    5: 1176.45,
    6: 1278.75,
    7: 1207.14,
    8: 1191.795,
    R1: 1602,
    R2: 1246,
    C2: 1561.098,
    C6: 1268.52,
  };
  test.each([
    ['GMSD7_20121014.rtcm3', '2012-10-14T00:00:00'],
    ['testglo.rtcm3', '2009-12-18T23:00:00'],
    ['missing-beidou-STR17.rtcm3', '2018-07-18T03:16:00'],
    ['pygpsdata-NTRIP-USCL00CHL0.log', '2024-03-13T16:35:00'],
    ['mixed-msm-legacy.rtcm', '2018-07-18T12:00:00'],
  ])('%s gains 5 TECU on every signal, and nothing else changes', (name, start) => {
    const messages = new RtcmFramer().push(readFileSync(realData('formats/rtcm3', name)));
    const [before, after] = [0, 5].map((tecu) => {
      const frames = messages.map((one) =>
        frameOf(one, (copy) => rangeFieldsOf(one, noChannel)?.addTec(copy, Array(64).fill(tecu))),
      );
      return valuesIn(readFileSync(convbin(save(Buffer.concat(frames)), start, scratch()).obs, 'latin1'));
    });
    const missesM = [...before].map(([key, { value }]) => {
      const [, [system], [kind, band]] = key.split(' ');
      const mhz = MHZ[system + band] ?? MHZ[band];
      const delayM = 'GRECJ'.includes(system) ? (5 * 40.3e4) / mhz ** 2 : 0;
      const change = after.get(key).value - value;
      // A legacy code has steps of 2 cm, and GLONASS's channel is worth up to 0.5%.
      if (kind === 'C') return [key, Math.abs(change - delayM) - 0.017];
      return [
        key,
        kind === 'L'
          ? Math.abs((change * 299.792458) / mhz + delayM) - (system === 'R' ? 0.007 : 0.001)
          : Math.abs(change),
      ];
    });
    expect([before.size > 100, missesM.filter(([, missM]) => Number(missM) > 0).slice(0, 5)]).toEqual([true, []]);
  });
});
