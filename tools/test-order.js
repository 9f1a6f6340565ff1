const Sequencer = require('@jest/test-sequencer').default;

/** A fresh clone has no timings, so Jest would start these by their size, and the last would run alone. */
const SLOWEST = [
  'cluster-failures',
  'months',
  'image',
  'operator',
  'map-accuracy',
  'failures',
  'retention',
  'install',
  'layered-accuracy',
  'serve',
  'estimator',
  'present',
  'demo',
];

function placeOf({ path }) {
  const listed = SLOWEST.findIndex((name) => path.endsWith(`/${name}.long.spec.ts`));
  return listed >= 0 ? listed : SLOWEST.length + Number(!path.includes('/system-tests/'));
}

module.exports = class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => placeOf(a) - placeOf(b));
  }
};
