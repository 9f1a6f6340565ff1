import { type DynamicModule, Module } from '@nestjs/common';
import { Database } from './database';
import { Accounts } from './repositories/accounts';
import { Announcements } from './repositories/announcements';
import { Arcs } from './repositories/arcs';
import { Batches } from './repositories/batches';
import { BiasSteps } from './repositories/bias-steps';
import { Biases, LayeredBiasRecords } from './repositories/biases';
import { Casters } from './repositories/casters';
import { Catalogue } from './repositories/catalogue';
import { Disagreements } from './repositories/disagreements';
import { Downloads } from './repositories/downloads';
import { LayeredDrafts } from './repositories/layered-drafts';
import { LayeredModels } from './repositories/layered-models';
import { LeapSeconds } from './repositories/leap-seconds';
import { Ledger } from './repositories/ledger';
import { Levels } from './repositories/levels';
import { Maps } from './repositories/maps';
import { Observations } from './repositories/observations';
import { OrbitDeliveries } from './repositories/orbit-deliveries';
import { Orbits } from './repositories/orbits';
import { PiercePoints } from './repositories/pierce-points';
import { PointValues } from './repositories/point-values';
import { Products } from './repositories/products';
import { Publications } from './repositories/publications';
import { PublishedBiases } from './repositories/published-biases';
import { ReplayRecords } from './repositories/replays';
import { Services } from './repositories/services';
import { Sightings } from './repositories/sightings';
import { Sources } from './repositories/sources';
import { StationRecords } from './repositories/station-records';
import { Stations } from './repositories/stations';
import { Status } from './repositories/status';
import { Streams } from './repositories/streams';
import { WithdrawalRecords } from './repositories/withdrawals';
import { DroppedDays } from './retention/dropped-days';
import { History } from './retention/history';
import { LateData } from './retention/late-data';
import { Retention } from './retention/retention';

export const REPOSITORIES = [
  ReplayRecords,
  Retention,
  DroppedDays,
  History,
  LateData,
  Stations,
  Status,
  Accounts,
  Arcs,
  Batches,
  Biases,
  BiasSteps,
  Casters,
  Catalogue,
  Downloads,
  LayeredBiasRecords,
  LayeredDrafts,
  LayeredModels,
  Ledger,
  Levels,
  Maps,
  Observations,
  Orbits,
  PiercePoints,
  PointValues,
  Products,
  PublishedBiases,
  Sightings,
  Sources,
  StationRecords,
  Streams,
  LeapSeconds,
  Announcements,
  Publications,
  Services,
  WithdrawalRecords,
  Disagreements,
  OrbitDeliveries,
];

@Module({})
export class StoreModule {
  static on(database: Database): DynamicModule {
    const providers = [{ provide: Database, useValue: database }, ...REPOSITORIES];
    return { module: StoreModule, global: true, providers, exports: providers };
  }
}
