import { counted, listed } from '@ionogrid/common';
import { getJson } from '../api';
import { byId } from '../dom';

const CHECK_MS = 10_000;

interface Caster {
  ports: number[];
  mountpoints: string[];
  rovers: Record<'corrected' | 'plain' | 'waiting', number>;
}

async function showCaster(): Promise<void> {
  const caster = await getJson<Caster>('v1/caster').catch(() => undefined);
  byId('caster').hidden = !caster?.ports.length;
  if (!caster) return;
  const { corrected, plain, waiting } = caster.rovers;
  const states = Object.entries({ corrected, 'on the plain stream': plain, waiting }).filter(([, count]) => count);
  byId('caster-address').textContent =
    `NTRIP on port ${listed(caster.ports.map(String))}, at ${listed(caster.mountpoints)}.`;
  byId('caster-rovers').textContent = states.length
    ? `${counted(corrected + plain + waiting, 'rover')}: ${states.map(([words, count]) => `${count} ${words}`).join(', ')}.`
    : 'No rover is connected.';
}

/** The card shows only while a caster runs. */
export function followCaster(): void {
  void showCaster();
  setInterval(() => document.hidden || void showCaster(), CHECK_MS);
}
