import { BulkController } from './maps/bulk.controller';
import { DelaysController } from './maps/delays.controller';
import { DisturbancesController } from './maps/disturbances.controller';
import { EventsController } from './maps/events.controller';
import { ForecastController } from './maps/forecast.controller';
import { MapsController } from './maps/maps.controller';
import { PointsController } from './maps/points.controller';
import { CasterController } from './network/caster.controller';
import { CatalogueController } from './network/catalogue.controller';
import { StationDaysController } from './network/station-days.controller';
import { StationController } from './network/station.controller';
import { ReplaysController } from './operators/replays.controller';
import { StatusController } from './operators/status.controller';
import { WithdrawalsController } from './operators/withdrawals.controller';

export const CONTROLLERS = [
  BulkController,
  CasterController,
  CatalogueController,
  DelaysController,
  DisturbancesController,
  ForecastController,
  StationController,
  StationDaysController,
  EventsController,
  MapsController,
  PointsController,
  ReplaysController,
  StatusController,
  WithdrawalsController,
];
