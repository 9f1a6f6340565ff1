import { UserError } from '@ionogrid/common';
import { shortNameOf } from '@ionogrid/gnss';
import { portFrom, type ProcessSettings } from '@ionogrid/pipeline';
import { Logins } from './ntrip/logins';

const USUAL_PORT = 2101;
const USUAL_MOST_ROVERS = 2000;
const LOOPBACK = /^(127(\.\d{1,3}){3}|::1|localhost)$/i;

export interface CasterSettings {
  host: string;
  port: number;
  /** Without them, any rover is served. */
  logins?: Logins;
  /** The only ones that may be passed on. */
  stations: string[] | null;
  mostRovers: number;
}

/** Undefined if the caster is off. The port is the flag's, else the environment's, else the configuration's. */
export function casterSettingsOf(
  { ntrip, config }: Pick<ProcessSettings, 'ntrip' | 'config'>,
  env: NodeJS.ProcessEnv = process.env,
): CasterSettings | undefined {
  const portText = ntrip?.port ?? (env.IONOGRID_NTRIP_PORT || undefined);
  if (!ntrip || (portText === undefined && !config?.caster)) return undefined;
  const {
    host = ntrip.host,
    port = USUAL_PORT,
    anonymous,
    stations,
    maxRovers = USUAL_MOST_ROVERS,
  } = config?.caster ?? {};
  const logins = Logins.parse(env.IONOGRID_NTRIP_LOGINS ?? '');
  if (!logins && !anonymous && !LOOPBACK.test(host)) {
    throw new UserError(
      `The caster would listen on ${host} with no logins. Set IONOGRID_NTRIP_LOGINS to user:password, ` +
        'or set caster.anonymous to true in the configuration to serve anyone.',
    );
  }
  return {
    host,
    port: portText === undefined ? port : portFrom(portText, 'The NTRIP port'),
    logins,
    stations: stations?.map(shortNameOf) ?? null,
    mostRovers: maxRovers,
  };
}
