import type { Span } from '@ionogrid/gnss';
import type { Product } from '@ionogrid/store';
import type { PackedWindow } from './tasks';

export function packedWindow(
  { profile, settings }: Product,
  span: Span,
  slots: PackedWindow['slots'],
  steps: PackedWindow['steps'],
): PackedWindow {
  return {
    profile,
    span,
    slots,
    steps,
    systems: settings.systems,
    grid: settings.grid,
    mostRays: settings.layeredRays,
  };
}
