import { type DynamicModule, Module } from '@nestjs/common';
import { Database } from './database';
import { Lineage } from './readers/lineage';
import { Accounts } from './repositories/stations/accounts';
import { Announcements } from './repositories/maps/announcements';
import { Arcs } from './repositories/tec/arcs';
import { Batches } from './repositories/work/batches';
import { BiasSteps } from './repositories/tec/bias-steps';
import { Biases, LayeredBiasRecords } from './repositories/tec/biases';
import { Casters } from './repositories/services/casters';
import { Catalogue } from './repositories/maps/catalogue';
import { Disagreements } from './repositories/inputs/disagreements';
import { Downloads } from './repositories/inputs/downloads';
import { LayeredDrafts } from './repositories/maps/layered-drafts';
import { LayeredModels } from './repositories/maps/layered-models';
import { LeapSeconds } from './repositories/inputs/leap-seconds';
import { Ledger } from './repositories/work/ledger';
import { Disturbances } from './repositories/maps/disturbances';
import { Maps } from './repositories/maps/maps';
import { Observations } from './repositories/inputs/observations';
import { ObservationTails } from './repositories/inputs/observation-tails';
import { OrbitDeliveries } from './repositories/inputs/orbit-deliveries';
import { Orbits } from './repositories/inputs/orbits';
import { PiercePoints } from './repositories/tec/pierce-points';
import { PointValues } from './repositories/maps/point-values';
import { Products } from './repositories/maps/products';
import { Publications } from './repositories/maps/publications';
import { PublishedBiases } from './repositories/inputs/published-biases';
import { ReplayRecords } from './repositories/work/replays';
import { Services } from './repositories/services/services';
import { Sightings } from './repositories/stations/sightings';
import { Sources } from './repositories/inputs/sources';
import { StationRecords } from './repositories/stations/station-records';
import { Stations } from './repositories/stations/stations';
import { Status } from './repositories/services/status';
import { Streams } from './repositories/inputs/streams';
import { WithdrawalRecords } from './repositories/work/withdrawals';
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
  Disturbances,
  Maps,
  Observations,
  ObservationTails,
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
  Lineage,
];

@Module({})
export class StoreModule {
  static on(database: Database): DynamicModule {
    const providers = [{ provide: Database, useValue: database }, ...REPOSITORIES];
    return { module: StoreModule, global: true, providers, exports: providers };
  }
}
