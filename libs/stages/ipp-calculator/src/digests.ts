import { MINUTE_S, SLOT_S } from '@ionogrid/gnss';
import type { LocatedPart } from '@ionogrid/ionosphere';
import { rounded } from '@ionogrid/packing';

/** One round of a multiply-and-shift hash. */
function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ rounded(value), 0x9e3779b1);
  return product ^ (product >>> 15);
}

/**
 * A digest of each minute of a slot, to the stored precision. Comparing them tells which minutes changed. They are sums over
 * the samples, so those of a tail add to the `earlier` ones.
 */
export function minuteDigests(parts: LocatedPart[], slotGpsS: number, earlier: number[] = []): number[] {
  const digests = new Int32Array(SLOT_S / MINUTE_S);
  digests.set(earlier);
  for (const part of parts) {
    const name = [
      part.satellite,
      part.signals,
      part.receiver,
      part.startGpsS,
      part.samplesBefore,
      part.broadcastNs,
    ].join(' ');
    let seed = 0;
    for (const letter of name) seed = mix(seed, letter.charCodeAt(0));
    for (let index = 0; index < part.gpsS.length; index++) {
      let hash = mix(mix(seed, part.gpsS[index]), part.phaseTecu[index] * 1000);
      hash = mix(mix(hash, part.codeTecu[index] * 100), part.levelledTecu[index] * 100);
      hash = mix(mix(hash, part.azimuthDeg[index] * 1000), part.elevationDeg[index] * 1000);
      hash = mix(mix(hash, part.latDeg[index] * 1000), part.lonDeg[index] * 1000);
      digests[Math.floor((part.gpsS[index] - slotGpsS) / MINUTE_S)] += hash;
    }
  }
  return [...digests];
}
