import { StatusReporter, type StatusReport } from '@ionogrid/pipeline';
import { Controller, Get, Res } from '@nestjs/common';
import type { Response } from 'express';
import { LRUCache } from 'lru-cache';
import { statusQuery } from '../contract/requests';
import { In, type Parsed, Route } from '../contract/route';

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
    fetchMethod: () => this.reporter.report(),
  });

  constructor(private readonly reporter: StatusReporter) {}

  @Get()
  @Route("Get the system's state; all of it with the operator's token", { answer: 'status' })
  async status(@In('query', statusQuery) query: Parsed<typeof statusQuery>, @Res() response: Response): Promise<void> {
    const { check } = query;
    const { isOperator } = response.locals;
    const report = await (isOperator ? this.reporter.report() : this.recent.forceFetch('report'));
    response.status(check && !report.healthy ? 503 : 200).json(isOperator ? report : publicPartOf(report));
  }
}
