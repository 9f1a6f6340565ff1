import { listed, UserError } from '@ionogrid/common';
import { MINUTE_S } from '@ionogrid/gnss';
import { Catalogue, type Database, isIn, type ListedProduct, type Scope, SlantReader } from '@ionogrid/store';
import type { ModelOptions } from './model.flags';

export function scopeOf({ lead, region, profile }: ModelOptions): Scope {
  if (lead !== undefined && (profile ?? 'realtime') !== 'realtime')
    throw new UserError('--lead forecasts from realtime maps. Leave out --profile.');
  return { region, profile: lead === undefined ? profile : 'realtime' };
}

async function productsIn(database: Database, scope: Scope): Promise<ListedProduct[]> {
  const stored = (await new Catalogue(database).products()).filter((product) => product.latestEpochUtcS !== null);
  if (!stored.length)
    throw new UserError('The database holds no maps. Make some with `ionogrid run --data-dir` or `ionogrid serve`.');
  const products = stored.filter((product) => isIn(scope, product));
  if (products.length) return products;
  const known = listed(stored.map(({ region, profile }) => `${region} (${profile})`));
  throw new UserError(
    `No stored maps fit ${[scope.region, scope.profile].filter(Boolean).join(', ')}. There are: ${known}.`,
  );
}

export async function openModels(
  database: Database,
  scope: Scope,
  leadMinutes?: number,
): Promise<{ products: ListedProduct[]; reader: SlantReader }> {
  const products = await productsIn(database, scope);
  const leadS = leadMinutes === undefined ? undefined : leadMinutes * MINUTE_S;
  return { products, reader: await SlantReader.of(database, scope, leadS) };
}
