import { counted, listed, printable } from '@ionogrid/common';
import { gridWords, shortTime } from '@ionogrid/gnss';
import type { ListedProduct, SlantAnswer, Uncovered } from '@ionogrid/store';

const LISTED_BAD_ROWS = 20;

export function sourceWords({ model, region, profile }: Pick<SlantAnswer, 'model' | 'region' | 'profile'>): string {
  return `the ${model === 'map' ? 'maps' : 'layered model'} of region ${region}, ${profile} profile`;
}

/** What a ray with no answer has, to follow "with". */
export function uncoveredWords(products: ListedProduct[], leadMinutes?: number): Record<Uncovered, string> {
  const distinct = (wordsOf: (product: ListedProduct) => string): string =>
    listed([...new Set(products.map(wordsOf))], 3);
  const spans = distinct(
    (one) => `${shortTime(one.firstEpochUtcS ?? 0)} to ${shortTime(one.latestEpochUtcS ?? 0)} UTC`,
  );
  const needed =
    leadMinutes === undefined ? 'before and after the time' : `from ${leadMinutes} to 120 minutes before the time`;
  return {
    'no map': `no map ${needed}. The maps run from ${spans}.`,
    outside: `the pierce point outside ${distinct((one) => gridWords(one.settings.grid))}.`,
  };
}

/** Tells, on standard error, what answered the rays and why some have no answer. */
export class Tally {
  badRows = 0;
  private readonly bySource = new Map<string, number>();
  private readonly uncovered: Record<Uncovered, number> = { 'no map': 0, outside: 0 };

  constructor(
    private readonly file: string,
    private readonly products: ListedProduct[],
    private readonly leadMinutes?: number,
  ) {}

  badRow(line: number, fault: string): void {
    if (++this.badRows <= LISTED_BAD_ROWS) console.error(`${this.file}, line ${line}: ${fault}`);
  }

  count(answer: SlantAnswer | Uncovered): void {
    if (typeof answer === 'string') return void this.uncovered[answer]++;
    const source = sourceWords(answer);
    this.bySource.set(source, (this.bySource.get(source) ?? 0) + 1);
  }

  report(): void {
    const { uncovered, badRows } = this;
    const words = uncoveredWords(this.products, this.leadMinutes);
    const lines: [number, string][] = [
      ...[...this.bySource].map(([source, rays]): [number, string] => [rays, `from ${source}.`]),
      [uncovered['no map'], `left empty, with ${words['no map']}`],
      [uncovered.outside, `left empty, with ${words.outside}`],
    ];
    for (const [rays, words] of lines) if (rays) console.error(printable(`${counted(rays, 'ray')} ${words}`));
    const unlisted = badRows > LISTED_BAD_ROWS ? ` The first ${LISTED_BAD_ROWS} are listed above.` : '';
    if (badRows) console.error(`error: ${counted(badRows, 'row')} could not be read, and got no answer.${unlisted}`);
    else if (lines.every(([rays]) => !rays)) console.error(`${this.file} has no rays below its header.`);
  }
}
