import { UserError } from '@ionogrid/common';
import { describeWithdrawal, Traces, Withdrawals, type WithdrawalTarget } from '@ionogrid/pipeline';
import { type StoredWithdrawal } from '@ionogrid/store';
import { Controller, Delete, Get, NotFoundException, Post, Res } from '@nestjs/common';
import type { Response } from 'express';
import { idPath, traceQuery, withdrawalBody } from '../contract/requests';
import { In, type Parsed, Route } from '../contract/route';

function described(withdrawal: StoredWithdrawal | undefined): object {
  if (!withdrawal) throw new NotFoundException('There is no such withdrawal. See /v1/withdrawals.');
  return describeWithdrawal(withdrawal);
}

function targetOf({ file, station, from, to }: Parsed<typeof withdrawalBody>): WithdrawalTarget {
  if (file && !station && from === undefined && to === undefined) return { names: [file] };
  if (!file && station && from !== undefined) return { station, fromS: from, toS: to };
  throw new UserError('Give `file`, or `station` with `from`.');
}

/** `prepareApi` lets only operators through to these. */
@Controller('v1')
export class WithdrawalsController {
  constructor(
    private readonly withdrawals: Withdrawals,
    private readonly traces: Traces,
  ) {}

  @Get('withdrawals')
  @Route('List withdrawals', { answer: 'withdrawals' })
  async list(): Promise<object> {
    return { withdrawals: (await this.withdrawals.list()).map(describeWithdrawal) };
  }

  @Post('withdrawals')
  @Route("Withdraw a file or a station's range, or plan that", {
    answer: 'plannedWithdrawal',
    created: 'startedWithdrawal',
  })
  async start(
    @In('body', withdrawalBody) asked: Parsed<typeof withdrawalBody>,
    @Res() response: Response,
  ): Promise<void> {
    if (!asked.dryRun && !asked.reason) throw new UserError('Say why in `reason`. It is kept in the list.');
    const { plan, id } = await this.withdrawals.withdraw(targetOf(asked), asked.dryRun ? undefined : asked.reason);
    if (id === undefined) return void response.status(200).json({ plan });
    response.location(`/v1/withdrawals/${id}`).json({ ...described(await this.withdrawals.find(id)), plan });
  }

  @Get('withdrawals/:id')
  @Route('Get a withdrawal', { answer: 'withdrawal' })
  async one(@In('path', idPath) path: Parsed<typeof idPath>): Promise<object> {
    return described(await this.withdrawals.find(path.id));
  }

  @Delete('withdrawals/:id')
  @Route('Undo a withdrawal', { answer: 'withdrawal' })
  async undo(@In('path', idPath) path: Parsed<typeof idPath>): Promise<object> {
    return described(await this.withdrawals.undo(path.id));
  }

  @Get('trace')
  @Route('List the maps that a file fed, or the sources of a map', { answer: 'trace' })
  trace(@In('query', traceQuery) query: Parsed<typeof traceQuery>): Promise<object> {
    const { file, map, from = -Infinity, to = Infinity, ...scope } = query;
    if (file && map === undefined) return this.traces.ofFile([file], scope, { fromS: from, toS: to });
    if (!file && map !== undefined) return this.traces.ofMap(scope, map);
    throw new UserError("Give `file`, or `map` with a map's epoch.");
  }
}
