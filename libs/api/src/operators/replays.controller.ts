import { describeReplay, ProcessSettings, Replays } from '@ionogrid/pipeline';
import type { StoredReplay } from '@ionogrid/store';
import { Controller, Delete, Get, NotFoundException, Post, Res } from '@nestjs/common';
import type { Response } from 'express';
import { idPath, replayBody } from '../contract/requests';
import { In, type Parsed, Route } from '../contract/route';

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
  @Route('List replays', { answer: 'replays' })
  async list(): Promise<object> {
    return { replays: (await this.replays.list()).map(describeReplay) };
  }

  @Post()
  @Route('Start a replay, or plan one', { answer: 'plannedReplay', created: 'startedReplay' })
  async start(@In('body', replayBody) body: Parsed<typeof replayBody>, @Res() response: Response): Promise<void> {
    const { from: fromS, to: toS, dryRun, ...scope } = body;
    const request = { fromS, toS, ...scope };
    const plan = await this.replays.plan(request, { config: this.settings.config });
    if (dryRun) return void response.status(200).json({ plan });
    const id = await this.replays.start(request);
    response.location(`/v1/replays/${id}`).json({ ...described(await this.replays.find(id)), plan });
  }

  @Get(':id')
  @Route('Get a replay', { answer: 'replay' })
  async one(@In('path', idPath) path: Parsed<typeof idPath>): Promise<object> {
    const replay = await this.replays.find(path.id);
    return { ...described(replay), warnings: replay && (await this.replays.shortfallOf(replay)) };
  }

  @Delete(':id')
  @Route('Cancel a replay', { answer: 'replay' })
  async cancel(@In('path', idPath) path: Parsed<typeof idPath>): Promise<object> {
    return described(await this.replays.cancel(path.id));
  }
}
