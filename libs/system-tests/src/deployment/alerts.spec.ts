import { describeWith, ROOT, scratchFolders } from '@ionogrid/testing';
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';

const scratch = scratchFolders();
const PRODUCT = { region: 'korea', profile: 'realtime' };
const CADENCE = ['ionogrid_map_cadence_seconds', PRODUCT, '300x30'];

/** An alert; its series, which are sound for ten minutes and then not; its labels; and the minute that it first fires. */
const CASES: [string, any[][], object, number][] = [
  ['MapStale', [['ionogrid_map_age_seconds', PRODUCT, '290x9 901x20'], CADENCE], { region: 'korea' }, 15],
  ['DataOutage', [['ionogrid_data_age_seconds', PRODUCT, '360x9 631x20'], CADENCE], { region: 'korea' }, 10],
  ['Disturbance', [['ionogrid_disturbance_event_level', PRODUCT, '0x9 2x20']], { region: 'korea' }, 10],
  ['StationSilent', [['ionogrid_station_lag_seconds', { station: 'DAEJ' }, '3900x9 7201x20']], { station: 'DAEJ' }, 20],
  ['JobsFailed', [['ionogrid_failed_jobs', { stage: 'publisher' }, '0 1 0x7 1x20']], { stage: 'publisher' }, 15],
  ['StageMissing', [['ionogrid_services', { stage: 'leveler' }, '2 0 1x7 0x20']], { stage: 'leveler' }, 12],
  ['StreamDown', [['ionogrid_stream_up', { stream: 'tcp://a:1' }, '1 0 0 1x6 0x20']], { stream: 'tcp://a:1' }, 15],
  ['OutputFailing', [['ionogrid_output_failing', PRODUCT, '0 1 0x7 1x20']], PRODUCT, 12],
  ['OutputLate', [['ionogrid_output_delay_seconds', PRODUCT, '1800x9 2401x20']], PRODUCT, 10],
  ['ConfigurationDiffers', [['ionogrid_services_with_other_configuration', {}, '3x7 0 0 1x20']], {}, 25],
  ...['full', 'no-connections', 'read-only'].map((cause): (typeof CASES)[number] => [
    'DatabaseFault',
    [['ionogrid_database_fault', { cause }, '0 1 0x7 1x20']],
    { cause },
    11,
  ]),
  ['DatabaseConnectionsLow', [['ionogrid_database_free_connections', {}, '40 2 5x7 4x20']], {}, 15],
  [
    'RelayDown',
    [
      ['ionogrid_relay_up', { pod: 'a' }, '1 0 1x7 0x20'],
      ['ionogrid_relay_up', { pod: 'b' }, '1x30'],
    ],
    { pod: 'a' },
    12,
  ],
  ['Unobserved', [['ionogrid_database_up', {}, '1x9 0x20']], {}, 15],
];

describeWith(['promtool'], 'the alerts, under promtool', () => {
  const { spec } = parse(readFileSync(join(ROOT, 'k8s/components/prometheus/alerts.yaml'), 'utf8'));
  const selector = (name, labels) => `${name}{${Object.entries(labels).map(([key, value]) => `${key}="${value}"`)}}`;

  test('all have a case', () => {
    expect([...new Set(CASES.map(([name]) => `Ionogrid${name}`))].sort()).toEqual(
      spec.groups[0].rules.map(({ alert }) => alert).sort(),
    );
  });

  test.each(CASES)('%s fires when it should, and not before', (name, series, labels, minute) => {
    const cwd = scratch();
    const firing = selector('ALERTS', { alertname: `Ionogrid${name}`, alertstate: 'firing', ...labels });
    const oneCase = {
      interval: '1m',
      input_series: series.map(([metric, own, values]) => ({ series: selector(metric, own), values })),
      promql_expr_test: [
        { expr: `count_over_time(${firing}[30m])`, eval_time: `${minute - 1}m`, exp_samples: [] },
        { expr: `count(${firing})`, eval_time: `${minute}m`, exp_samples: [{ labels: '{}', value: 1 }] },
      ],
    };
    writeFileSync(join(cwd, 'rules.yaml'), stringify(spec));
    writeFileSync(join(cwd, 'test.yaml'), stringify({ rule_files: ['rules.yaml'], tests: [oneCase] }));
    const { stdout, stderr } = spawnSync('promtool', ['test', 'rules', 'test.yaml'], { cwd, encoding: 'utf8' });
    expect(stdout + stderr).toMatch(/SUCCESS/);
  });
});
