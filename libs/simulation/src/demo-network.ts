import { DAY_S, HOUR_S, type Span } from '@ionogrid/gnss';
import { Chance } from './chance';
import { builtInVtecTecu, type VtecField } from './ionosphere';
import { createScenario, type Scenario, type ScenarioOptions } from './scenario';
import { KOREAN_SITES } from './stations';
import { withStorm } from './storm';
import { withWaves } from './waves';

const STORM = { periodS: DAY_S / 3, halfDurationS: 1.25 * HOUR_S };

function optionsFor(span: Span, ionosphere: VtecField): ScenarioOptions {
  return {
    startGpsS: span.fromS,
    hours: (span.toS - span.fromS) / HOUR_S,
    ionosphere,
    layer: 'thick',
    systems: ['G', 'E'],
  };
}

/** The demo's network with no storm. */
export function quietDemoOptions(span: Span): ScenarioOptions {
  return optionsFor(span, withWaves(builtInVtecTecu, Chance.seeded(1)));
}

/** The Korean stations over a span, under a short storm that peaks at `peakUtcS` and comes again every eight hours. */
export function demoScenario(span: Span, peakUtcS: number): Promise<Scenario> {
  const chance = Chance.seeded(1);
  const quiet = withWaves(builtInVtecTecu, chance);
  const storms = new Map<number, typeof quiet>();
  const ionosphere: typeof quiet = (utcS, latDeg, lonDeg) => {
    const nearestS = peakUtcS + STORM.periodS * Math.round((utcS - peakUtcS) / STORM.periodS);
    let storm = storms.get(nearestS);
    if (!storm)
      storms.set(
        nearestS,
        (storm = withStorm(quiet, KOREAN_SITES, { fromS: nearestS, toS: nearestS }, chance, STORM.halfDurationS)),
      );
    return storm(utcS, latDeg, lonDeg);
  };
  return createScenario(optionsFor(span, ionosphere));
}
