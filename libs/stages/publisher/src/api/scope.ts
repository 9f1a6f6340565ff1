import type { Catalogue, ListedProduct } from '@ionogrid/store';
import { NotFoundException } from '@nestjs/common';

export interface Scope {
  region?: string;
  profile?: string;
}

export function isIn({ region, profile }: Scope, product: Scope): boolean {
  return (region ?? product.region) === product.region && (profile ?? product.profile) === product.profile;
}

/** The default comes first. A name that fits none is an error, lest a misspelling read as a lack of coverage. */
export async function productsIn(catalogue: Catalogue, scope: Scope): Promise<ListedProduct[]> {
  const products = (await catalogue.products()).filter((product) => isIn(scope, product));
  if (products.length || !(scope.region || scope.profile)) return products;
  throw new NotFoundException('No maps are made for that region and profile. See /v1/regions.');
}
