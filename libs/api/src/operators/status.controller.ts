import { statusOf, type StatusReport } from '@ionogrid/pipeline';
import { Database } from '@ionogrid/store';
import { Controller, Get, Query, Res } from '@nestjs/common';
import type { Response } from 'express';
import { LRUCache } from 'lru-cache';
import { parse, statusQuery } from '../contract/requests';

const FRESH_MS = 1000;

/** The parts of the report that name no path, address or host. */
const PUBLIC_KEYS = [
  'healthy',
  'problems',
  'stagesWithoutService',
  'outages',
  'stations',
  'suspectStations',
  'excludedStations',
  'queues',
  'maps',
] as const;

function publicPartOf(report: StatusReport): object {
  const services = report.services.map(({ stages, version, since }) => ({ stages, version, since }));
  const configurationDifferences = report.configurationDifferences.map(({ stages, version, since, keys }) => ({
    stages,
    version,
    since,
    keys,
  }));
  return { ...Object.fromEntries(PUBLIC_KEYS.map((key) => [key, report[key]])), services, configurationDifferences };
}

@Controller('v1/status')
export class StatusController {
  private readonly recent = new LRUCache<'report', StatusReport>({
    max: 1,
    ttl: FRESH_MS,
    fetchMethod: () => statusOf(this.database),
  });

  constructor(private readonly database: Database) {}

  @Get()
  async status(@Query() query: unknown, @Res() response: Response): Promise<void> {
    const { check } = parse(statusQuery, query);
    const { isOperator } = response.locals;
    const report = await (isOperator ? statusOf(this.database) : this.recent.forceFetch('report'));
    response.status(check && !report.healthy ? 503 : 200).json(isOperator ? report : publicPartOf(report));
  }
}
