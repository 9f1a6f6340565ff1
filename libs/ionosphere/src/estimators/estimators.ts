import type { ProfileName } from '../profiles';
import type { Estimator } from './estimator';
import { paperEstimator } from './paper';

export const ESTIMATORS: Record<ProfileName, Estimator> = { paper: paperEstimator };
