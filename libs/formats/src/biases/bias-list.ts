import type { PublishedBias } from '@ionogrid/gnss';
import { Damage, Refusal } from '../errors';
import type { FileLog } from '../file-log';
import { LIMITS } from '../limits';

/** Receivers reach a few hundred nanoseconds. */
const LARGEST_BIAS_NS = 5000;

/** Gathers a file's biases, which are handed over together as they share a datum. */
export class BiasList {
  readonly biases: PublishedBias[] = [];

  constructor(private readonly log: FileLog) {}

  add(bias: PublishedBias): void {
    if (!(Math.abs(bias.biasNs) < LARGEST_BIAS_NS)) throw new Damage(`the bias of ${bias.id} is missing or absurd`);
    this.log.kept = this.biases.push(bias);
    if (this.log.kept > LIMITS.biases) {
      throw new Refusal(`It has more than the limit of ${LIMITS.biases} biases. Supply only the days that are needed.`);
    }
  }

  end(biases = this.biases): void {
    const { log } = this;
    log.kept = log.report.records = biases.length;
    for (const { system } of biases) log.addSystem(system);
    if (biases.length) log.contents.push({ type: 'biases', biases });
    else if (!log.isDamaged) log.refuse('It has no code biases of a system that is used. Supply a file that has.');
  }
}
