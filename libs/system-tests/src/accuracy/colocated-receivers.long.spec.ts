import { readFile } from '@ionogrid/formats';
import { type ObservationBlock, systemOf } from '@ionogrid/gnss';
import { levelSlot } from '@ionogrid/ionosphere';
import { describeWith, realData } from '@ionogrid/testing';

async function arcsOf(station: string) {
  const blocks: ObservationBlock[] = [];
  const path = realData('formats/obs3', `${station}00DEU_R_20201770000_01D_30S_MO_120epoch.rnx.gz`);
  for await (const reading of readFile(path)) if (reading.type === 'observations') blocks.push(reading.block);
  return levelSlot(blocks, {}).parts;
}

const rms = (values: number[]) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);

describeWith(['data'], 'a Leica and a Javad receiver 3 m apart', () => {
  it.each(['G', 'R', 'E', 'C'])('agree on the change of TEC along the arcs of system %s', async (system) => {
    const [leica, javad] = await Promise.all(['WTZR', 'WTZZ'].map(arcsOf));
    const changesTecu: number[] = [];
    const errorsTecu: number[] = [];
    for (const one of leica.filter(({ satellite }) => systemOf(satellite) === system)) {
      for (const other of javad.filter(({ satellite }) => satellite === one.satellite)) {
        const shared = [...one.gpsS].filter((gpsS) => other.gpsS.includes(gpsS));
        const [a, b] = [one, other].map((arc) => shared.map((gpsS) => arc.phaseTecu[arc.gpsS.indexOf(gpsS)]));
        changesTecu.push(...a.map((tecu) => tecu - a[0]));
        errorsTecu.push(...a.map((tecu, at) => tecu - a[0] - (b[at] - b[0])));
      }
    }
    expect(errorsTecu.length).toBeGreaterThan(500);
    expect(rms(changesTecu)).toBeGreaterThan(0.5);
    // A centimetre of phase multipath is 0.1 TECU.
    expect(rms(errorsTecu)).toBeLessThan(0.1);
  });
});
