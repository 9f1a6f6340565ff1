import { UserError } from '@ionogrid/common';
import { DAY_S, delayMOf, isoTime, MINUTE_S, RAD_PER_DEG } from '@ionogrid/gnss';
import { groundRay } from '@ionogrid/ionosphere';
import { Catalogue, Database, type SlantAnswer, SlantReader, type Uncovered } from '@ionogrid/store';
import { Controller, HttpCode, Post } from '@nestjs/common';
import { delaysBody, MOST_RAYS } from '../contract/requests';
import type { Answer } from '../contract/responses';
import { In, type Parsed, Route } from '../contract/route';
import { checkForecastScope, productsIn } from '../contract/scope';

const NO_ANSWER = {
  stecTecu: NaN,
  sigmaTecu: NaN,
  model: null,
  region: null,
  profile: null,
  dataAgeS: null,
  base: undefined,
};

const NO_BASE = { mapEpoch: null, mapRevision: null, leadSeconds: null };

function describe(
  answer: SlantAnswer | Uncovered,
  utcS: number,
  frequencyHz: number,
): Answer<'delays'>['delays'][number] {
  const { stecTecu, sigmaTecu, dataAgeS, base, ...source } = typeof answer === 'string' ? NO_ANSWER : answer;
  const rounded = (value: number): number | null => (Number.isNaN(value) ? null : Number(value.toFixed(5)));
  return {
    delayM: rounded(delayMOf(stecTecu, frequencyHz)),
    sigmaM: rounded(delayMOf(sigmaTecu, frequencyHz)),
    stecTecu: rounded(stecTecu),
    stecSigmaTecu: rounded(sigmaTecu),
    ...source,
    dataAgeSeconds: dataAgeS,
    ...(base && { mapEpoch: isoTime(base.epochUtcS), mapRevision: base.revision, leadSeconds: utcS - base.epochUtcS }),
    time: isoTime(utcS),
  };
}

@Controller('v1/delays')
export class DelaysController {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly database: Database,
  ) {}

  /** It is a POST only because the rays need a body. It changes nothing. */
  @Post()
  @HttpCode(200)
  @Route(`Get the delays of up to ${MOST_RAYS} rays within 24 hours`, { answer: 'delays' })
  async delays(@In('body', delaysBody) body: Parsed<typeof delaysBody>): Promise<Answer<'delays'>> {
    const { rays: asked, lead, ...scope } = body;
    const untimed = asked.findIndex((ray) => ray.time === undefined);
    if (lead !== undefined) checkForecastScope(scope);
    else if (untimed >= 0)
      throw new UserError(`rays.${untimed}.time: Give a time, or a \`lead\` of 0 for the present.`);
    const nowS = Math.floor(Date.now() / 1000);
    const rays = asked.map((ray) => ({ ...ray, time: ray.time ?? nowS }));
    const timesS = rays.map((ray) => ray.time);
    if (Math.max(...timesS) - Math.min(...timesS) > DAY_S)
      throw new UserError("One request's rays lie within 24 hours. Split them, or use `ionogrid slant`.");
    await productsIn(this.catalogue, scope);
    const reader = await SlantReader.of(this.database, scope, lead === undefined ? undefined : lead * MINUTE_S);
    const answers = await reader.answers(
      rays.map(({ time, latitude, longitude, azimuth, elevation, height }) =>
        groundRay(
          {
            utcS: time,
            latDeg: latitude,
            lonDeg: longitude,
            azimuthRad: azimuth * RAD_PER_DEG,
            elevationRad: elevation * RAD_PER_DEG,
          },
          height,
        ),
      ),
    );
    const delays = answers.map((answer, index) => describe(answer, rays[index].time, rays[index].frequency));
    return { delays: lead === undefined ? delays : delays.map((delay) => ({ ...NO_BASE, ...delay })) };
  }
}
