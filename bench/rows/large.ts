import { simulateNetwork } from '@ionogrid/simulation';
import { ionogrid } from '@ionogrid/testing';
import { peakBytesOf } from '../machine';
import { note, scratch } from '../row';
import { LARGE_GRID, LARGE_NETWORK } from '../system';
import { countFrom } from '../timing';

const { south, north, west, east, step } = LARGE_GRID;
const FLAGS = [`--region=${[south, north, west, east]}`, `--step=${step}`, '--profile=realtime', '--cadence=120'];

/** The jobs that cannot be split, timed by the command's own log. */
async function timeJobs(stations: number): Promise<void> {
  const network = await simulateNetwork({ ...LARGE_NETWORK, out: scratch(), stations, hours: 2 });
  const args = [
    'run',
    network.navigationFile,
    ...network.observationFiles,
    ...FLAGS,
    '--no-pictures',
    '--out',
    scratch(),
  ];
  let log = '';
  const peakBytes = await peakBytesOf(
    async () => (log = (await ionogrid(args, { env: { IONOGRID_LOG_LEVEL: 'debug' } })).stderr),
  );
  const finished: { job?: string; ms: number }[] = (log.match(/^\{.*/gm) ?? []).map((line) => JSON.parse(line));
  const longest = ['reduce-window', 'solve-biases', 'solve-map'].map((kind) => {
    const timesMs = finished.filter(({ job }) => job?.startsWith(kind)).map(({ ms }) => ms);
    return `${kind} ${(Math.max(...timesMs) / 1000).toFixed(1)} s`;
  });
  note(`${stations} stations: ${longest.join(', ')}; peak ${Math.round(peakBytes / 1e6)} MB`);
}

export async function measure(): Promise<void> {
  for (const stations of [200, countFrom('BENCH_STATIONS', 1300)]) await timeJobs(stations);
}
