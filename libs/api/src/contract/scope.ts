import { UserError } from '@ionogrid/common';
import { type Catalogue, isIn, type ListedProduct, type Scope } from '@ionogrid/store';
import { NotFoundException } from '@nestjs/common';

/** The default comes first. A name that fits none is an error, lest a misspelling read as a lack of coverage. */
export async function productsIn(catalogue: Catalogue, scope: Scope): Promise<ListedProduct[]> {
  const products = (await catalogue.products()).filter((product) => isIn(scope, product));
  if (products.length || !(scope.region || scope.profile)) return products;
  throw new NotFoundException('No maps are made for that region and profile. See /v1/regions.');
}

export function checkForecastScope({ profile = 'realtime' }: Scope): void {
  if (profile !== 'realtime') throw new UserError('`lead` forecasts from realtime maps. Leave out `profile`.');
}
