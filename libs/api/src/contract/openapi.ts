import { VERSION } from '@ionogrid/common';
import { MAP_FORMATS } from '@ionogrid/outputs';
import { z } from 'zod';
import * as requests from './requests';
import { RESPONSES } from './responses';

type AnswerName = keyof typeof RESPONSES;

interface Operation {
  summary: string;
  path?: z.ZodObject;
  query?: z.ZodObject;
  body?: z.ZodObject;
  answer?: AnswerName;
  /** What `lead` makes of the answer. */
  withLead?: AnswerName;
  created?: AnswerName;
  /** Beside JSON. */
  mediaTypes?: string[];
  forOperators?: boolean;
}

const mediaTypes = Object.values(MAP_FORMATS).map((format) => format.mediaType);
const oneReplay = { path: requests.idPath, answer: 'replay', forOperators: true } as const;

const oneWithdrawal = { ...oneReplay, answer: 'withdrawal' } as const;

const ROUTES: Record<string, Record<string, Operation>> = {
  '/v1/regions': {
    get: { summary: 'List the products, the default first', query: requests.scopeQuery, answer: 'regions' },
  },
  '/v1/stations': {
    get: { summary: 'List all stations', query: requests.stationsQuery, answer: 'stations', mediaTypes: ['text/csv'] },
  },
  '/v1/maps': { get: { summary: 'List maps, newest first', query: requests.mapsQuery, answer: 'maps' } },
  '/v1/maps/latest': { get: { summary: 'Get the newest map', query: requests.latestQuery, answer: 'map', mediaTypes } },
  '/v1/maps/{region}/{profile}/{epoch}': {
    get: {
      summary: 'Get a map',
      path: requests.mapPath,
      query: requests.mapQuery.omit({ region: true, profile: true }),
      answer: 'map',
      mediaTypes,
    },
  },
  '/v1/day': {
    get: { summary: "Get a day's maps as one IONEX file", query: requests.dayQuery, mediaTypes: ['text/plain'] },
  },
  '/v1/range': {
    get: {
      summary: 'Get the maps of up to 31 days as one NetCDF file',
      query: requests.rangeQuery,
      mediaTypes: ['application/x-netcdf'],
    },
  },
  '/v1/tec': {
    get: {
      summary: 'Get calibrated TEC: of one station for up to 31 days, or of all for up to one',
      query: requests.tecQuery,
      mediaTypes: ['text/csv', 'application/vnd.apache.parquet'],
    },
  },
  '/v1/vtec': {
    get: {
      summary: 'Get VTEC at a point; null outside the coverage',
      query: requests.vtecQuery,
      answer: 'vtec',
      withLead: 'vtecForecast',
    },
  },
  '/v1/series': {
    get: {
      summary: `Get a point's VTEC over at most ${requests.LONGEST_SERIES_DAYS} days`,
      query: requests.seriesQuery,
      answer: 'series',
      mediaTypes: ['text/csv'],
    },
  },
  '/v1/delay': {
    get: {
      summary: 'Get a slant delay; null outside the coverage',
      query: requests.delayQuery,
      answer: 'delay',
      withLead: 'delayForecast',
    },
  },
  '/v1/delays': {
    post: {
      summary: `Get the delays of up to ${requests.MOST_RAYS} rays within 24 hours`,
      body: requests.delaysBody,
      answer: 'delays',
    },
  },
  '/v1/history': {
    get: {
      summary: "Get all of a product's layers at a point, with the quiet median",
      query: requests.historyQuery,
      answer: 'history',
    },
  },
  '/v1/forecast': {
    get: {
      summary: 'Get maps of the next two hours; as IONEX, with the last three',
      query: requests.forecastQuery,
      answer: 'forecast',
      mediaTypes: ['text/plain', 'image/tiff'],
    },
  },
  '/v1/disturbances': {
    get: {
      summary: 'List the runs of raised levels, newest first',
      query: requests.disturbancesQuery,
      answer: 'disturbances',
    },
  },
  '/v1/station-days': {
    get: {
      summary: 'List what became of the samples of each station, day and system',
      query: requests.stationDaysQuery,
      answer: 'stationDays',
    },
  },
  '/v1/stations/{station}': {
    get: {
      summary: "Get a station's arcs over at most a day, and its biases",
      path: requests.stationPath,
      query: requests.stationQuery,
      answer: 'station',
    },
  },
  '/v1/events': {
    get: {
      summary:
        'Follow `map` and `withdrawn` events, whose data is { region, profile, epoch, revision }, and `disturbance` events',
      query: requests.scopeQuery,
      mediaTypes: ['text/event-stream'],
    },
  },
  '/v1/replays': {
    get: { summary: 'List replays', answer: 'replays', forOperators: true },
    post: {
      summary: 'Start a replay, or plan one',
      body: requests.replayBody,
      answer: 'plannedReplay',
      created: 'startedReplay',
      forOperators: true,
    },
  },
  '/v1/replays/{id}': {
    get: { summary: 'Get a replay', ...oneReplay },
    delete: { summary: 'Cancel a replay', ...oneReplay },
  },
  '/v1/withdrawals': {
    get: { summary: 'List withdrawals', answer: 'withdrawals', forOperators: true },
    post: {
      summary: "Withdraw a file or a station's range, or plan that",
      body: requests.withdrawalBody,
      answer: 'plannedWithdrawal',
      created: 'startedWithdrawal',
      forOperators: true,
    },
  },
  '/v1/withdrawals/{id}': {
    get: { summary: 'Get a withdrawal', ...oneWithdrawal },
    delete: { summary: 'Undo a withdrawal', ...oneWithdrawal },
  },
  '/v1/trace': {
    get: {
      summary: 'List the maps that a file fed, or the sources of a map',
      query: requests.traceQuery,
      answer: 'trace',
      forOperators: true,
    },
  },
  '/v1/caster': { get: { summary: "Get the NTRIP caster's ports, mountpoints and rovers", answer: 'caster' } },
  '/v1/status': {
    get: {
      summary: "Get the system's state; all of it with the operator's token",
      query: requests.statusQuery,
      answer: 'status',
    },
  },
  '/queues': { get: { summary: 'Show the queue dashboard', mediaTypes: ['text/html'], forOperators: true } },
};

function schemaOf(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  return { ...z.toJSONSchema(schema, { io: 'input' }), $schema: undefined };
}

function parametersOf(place: 'path' | 'query', { shape }: z.ZodObject = z.object({})): object[] {
  return Object.entries<z.ZodType>(shape).map(([name, field]) => {
    const schema = schemaOf(field);
    return { name, in: place, required: !field.safeParse(undefined).success, description: schema.description, schema };
  });
}

function contentOf(
  answer: AnswerName | undefined,
  mediaType = 'application/json',
  other?: AnswerName,
): object | undefined {
  const refTo = (name: AnswerName): object => ({ $ref: `#/components/schemas/${name}` });
  return answer && { [mediaType]: { schema: other ? { anyOf: [refTo(answer), refTo(other)] } : refTo(answer) } };
}

function describe({
  summary,
  path,
  query,
  body,
  answer,
  withLead,
  created,
  mediaTypes = [],
  forOperators,
}: Operation): object {
  return {
    summary,
    parameters: [...parametersOf('path', path), ...parametersOf('query', query)],
    requestBody: body && { required: true, content: { 'application/json': { schema: schemaOf(body) } } },
    security: forOperators ? [{ bearer: [] }, { basic: [] }] : [],
    responses: {
      200: {
        description: 'OK',
        content: {
          ...Object.fromEntries(mediaTypes.map((type) => [type, {}])),
          ...contentOf(answer, undefined, withLead),
        },
      },
      201: created && { description: 'Created', content: contentOf(created) },
      304: answer && !forOperators && !body ? { description: 'The ETag in If-None-Match still holds' } : undefined,
      default: { description: 'An error', content: contentOf('problem', 'application/problem+json') },
    },
  };
}

function mapValues<From, To>(record: Record<string, From>, change: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

export function openApiDocument(): object {
  return {
    openapi: '3.1.0',
    info: {
      title: 'ionogrid',
      version: VERSION,
      description: 'Regional ionosphere maps. Times are UTC, and missing values are null.',
    },
    paths: mapValues(ROUTES, (operations) => mapValues(operations, describe)),
    components: {
      schemas: mapValues<z.ZodType, object>(RESPONSES, schemaOf),
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer', description: 'IONOGRID_OPERATOR_TOKEN' },
        basic: {
          type: 'http',
          scheme: 'basic',
          description: 'Any user name, with IONOGRID_OPERATOR_TOKEN as the password',
        },
      },
    },
  };
}
