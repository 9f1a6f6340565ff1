import { describeReplay, ProcessSettings, Replays } from '@ionogrid/pipeline';
import type { StoredReplay } from '@ionogrid/store';
import { Body, Controller, Delete, Get, NotFoundException, Param, Post, Res } from '@nestjs/common';
import type { Response } from 'express';
import { idPath, parse, replayBody } from '../contract/requests';

function described(replay: StoredReplay | undefined): object {
  if (!replay) throw new NotFoundException('There is no such replay. See /v1/replays.');
  return describeReplay(replay);
}

/** `prepareApi` lets only operators through to these. */
@Controller('v1/replays')
export class ReplaysController {
  constructor(
    private readonly replays: Replays,
    private readonly settings: ProcessSettings,
  ) {}

  @Get()
  async list(): Promise<object> {
    return { replays: (await this.replays.list()).map(describeReplay) };
  }

  @Post()
  async start(@Body() body: unknown, @Res() response: Response): Promise<void> {
    const { from: fromS, to: toS, dryRun, ...scope } = parse(replayBody, body);
    const request = { fromS, toS, ...scope };
    const plan = await this.replays.plan(request, { config: this.settings.config });
    if (dryRun) return void response.status(200).json({ plan });
    const id = await this.replays.start(request);
    response.location(`/v1/replays/${id}`).json({ ...described(await this.replays.find(id)), plan });
  }

  @Get(':id')
  async one(@Param() path: unknown): Promise<object> {
    const replay = await this.replays.find(parse(idPath, path).id);
    return { ...described(replay), warnings: replay && (await this.replays.shortfallOf(replay)) };
  }

  @Delete(':id')
  async cancel(@Param() path: unknown): Promise<object> {
    return described(await this.replays.cancel(parse(idPath, path).id));
  }
}
