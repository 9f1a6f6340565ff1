import { UserError } from '@ionogrid/common';
import { traceFile, traceMap } from '@ionogrid/outputs';
import { describeWithdrawal, Withdrawals, type WithdrawalTarget } from '@ionogrid/pipeline';
import { Database, type StoredWithdrawal } from '@ionogrid/store';
import { Body, Controller, Delete, Get, NotFoundException, Param, Post, Query, Res } from '@nestjs/common';
import type { Response } from 'express';
import { z } from 'zod';
import { idPath, parse, traceQuery, withdrawalBody } from '../contract/requests';

function described(withdrawal: StoredWithdrawal | undefined): object {
  if (!withdrawal) throw new NotFoundException('There is no such withdrawal. See /v1/withdrawals.');
  return describeWithdrawal(withdrawal);
}

function targetOf({ file, station, from, to }: z.output<typeof withdrawalBody>): WithdrawalTarget {
  if (file && !station && from === undefined && to === undefined) return { names: [file] };
  if (!file && station && from !== undefined) return { station, fromS: from, toS: to };
  throw new UserError('Give `file`, or `station` with `from`.');
}

/** `prepareApi` lets only operators through to these. */
@Controller('v1')
export class WithdrawalsController {
  constructor(
    private readonly withdrawals: Withdrawals,
    private readonly database: Database,
  ) {}

  @Get('withdrawals')
  async list(): Promise<object> {
    return { withdrawals: (await this.withdrawals.list()).map(describeWithdrawal) };
  }

  @Post('withdrawals')
  async start(@Body() body: unknown, @Res() response: Response): Promise<void> {
    const asked = parse(withdrawalBody, body);
    if (!asked.dryRun && !asked.reason) throw new UserError('Say why in `reason`. It is kept in the list.');
    const { plan, id } = await this.withdrawals.withdraw(targetOf(asked), asked.dryRun ? undefined : asked.reason);
    if (id === undefined) return void response.status(200).json({ plan });
    response.location(`/v1/withdrawals/${id}`).json({ ...described(await this.withdrawals.find(id)), plan });
  }

  @Get('withdrawals/:id')
  async one(@Param() path: unknown): Promise<object> {
    return described(await this.withdrawals.find(parse(idPath, path).id));
  }

  @Delete('withdrawals/:id')
  async undo(@Param() path: unknown): Promise<object> {
    return described(await this.withdrawals.undo(parse(idPath, path).id));
  }

  @Get('trace')
  trace(@Query() query: unknown): Promise<object> {
    const { file, map, from = -Infinity, to = Infinity, ...scope } = parse(traceQuery, query);
    if (file && map === undefined) return traceFile(this.database, [file], scope, { fromS: from, toS: to });
    if (!file && map !== undefined) return traceMap(this.database, scope, map);
    throw new UserError("Give `file`, or `map` with a map's epoch.");
  }
}
