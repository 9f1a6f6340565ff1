import { readFile } from '@ionogrid/formats';
import { trackWith } from '@ionogrid/gnss';
import { describeWith, realData } from '@ionogrid/testing';
import { range } from 'd3-array';
import { arcKey } from '../arcs/arc';
import { levelSlot } from '../arcs/level';
import { hasRemarks } from '../quality/account';
import { levelCheckpoint, levelTail } from './level-tail';

const asStored = (value) => value && JSON.parse(JSON.stringify(value));

function upTo(hour, minute) {
  const tracks = hour.tracks.map((track) =>
    trackWith(
      track,
      range(track.gpsS.length).filter((at) => track.gpsS[at] < hour.slotGpsS + 60 * minute),
    ),
  );
  return [{ ...hour, tracks: tracks.filter(({ gpsS }) => gpsS.length) }];
}

function linesAfter(parts, lastGpsS) {
  return parts.flatMap((part) =>
    range(part.gpsS.length).flatMap((at) =>
      part.gpsS[at] > lastGpsS ? [arcKey(part), part.gpsS[at], part.levelledTecu[at]].join() : [],
    ),
  );
}

describeWith(['data'], 'tails of real data', () => {
  test.each([
    ['a severe storm', 'networks/storm-2003-301/obs/garl3020.03o.gz'],
    ['equatorial scintillation', 'formats/crinex/BELE00BRA_R_20240100000_01D_30S_MO.crx.gz'],
  ])('in %s, most will do, and those are levelled as their whole hours are', async (_, path) => {
    let [carried, tried, done] = [{}, 0, 0];
    for await (const reading of readFile(realData(path))) {
      if (reading.type !== 'observations') continue;
      let whole;
      for (const minute of [20, 50]) {
        const before = upTo(reading.block, minute);
        const checkpoint = asStored(levelCheckpoint(before, carried, levelSlot(before, carried)));
        const tail = checkpoint && levelTail(upTo(reading.block, minute + 10), checkpoint, {});
        whole = levelSlot(upTo(reading.block, minute + 10), carried);
        tried++;
        // A wrong GLONASS channel shows only in the whole hour.
        if (!tail || hasRemarks(whole.account)) continue;
        done++;
        expect(linesAfter(tail.parts, 0)).toEqual(linesAfter(whole.parts, checkpoint.lastGpsS));
        if (tail.openArcs) expect(asStored(tail.openArcs)).toEqual(asStored(whole.openArcs));
      }
      carried = asStored(whole.openArcs);
    }
    expect(done).toBeGreaterThan(0.9 * tried);
  });
});
