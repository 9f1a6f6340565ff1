import { UserError } from '@ionogrid/common';
import { DAY_S } from '@ionogrid/gnss';
import { Accounts } from '@ionogrid/store';
import { Controller, Get } from '@nestjs/common';
import { stationDaysQuery } from '../contract/requests';
import type { Answer } from '../contract/responses';
import { In, type Parsed, Route } from '../contract/route';

const MOST_DAYS = 31;

@Controller('v1/station-days')
export class StationDaysController {
  constructor(private readonly accounts: Accounts) {}

  /** Without a range, the newest day. */
  @Get()
  @Route('List what became of the samples of each station, day and system', { answer: 'stationDays' })
  async list(@In('query', stationDaysQuery) query: Parsed<typeof stationDaysQuery>): Promise<Answer<'stationDays'>> {
    const { from, to, station } = query;
    const fromS = from ?? (to === undefined ? ((await this.accounts.newestDayS()) ?? 0) : to - DAY_S);
    const toS = to ?? fromS + DAY_S;
    if (!(fromS < toS && toS - fromS <= MOST_DAYS * DAY_S))
      throw new UserError(`Give a \`to\` within ${MOST_DAYS} days after \`from\`.`);
    return { stationDays: await this.accounts.days({ fromS, toS }, station) };
  }
}
