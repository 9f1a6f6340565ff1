import { Controller, Get, Header, ServiceUnavailableException } from '@nestjs/common';
import { Health } from './health';
import { Metrics } from './metrics';

function answer(status: string, problem?: string): { status: string } {
  if (problem) throw new ServiceUnavailableException(problem);
  return { status };
}

@Controller()
export class HealthController {
  constructor(
    private readonly health: Health,
    private readonly metrics: Metrics,
  ) {}

  @Get('healthz')
  liveness(): { status: string } {
    return answer('ok', this.health.whyDead());
  }

  @Get('readyz')
  async readiness(): Promise<{ status: string }> {
    return answer('ready', await this.health.whyUnready());
  }

  @Get('metrics')
  @Header('Content-Type', 'text/plain; version=0.0.4; charset=utf-8')
  scrape(): Promise<string> {
    return this.metrics.render(!this.health.whyIdle());
  }
}
