import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** RTKLIB's single-frequency fixes, less the position in the file's header. */
export function rtklibErrorsM(folder, observations, navigation, settings) {
  const options = join(folder, 'options.conf');
  writeFileSync(options, `pos1-tropopt=saas\n${settings}\n`);
  const output = execFileSync('rnx2rtkp', ['-k', options, '-p', '0', '-e', observations, navigation], {
    stdio: 'pipe',
  });
  const trueM = /(.*)APPROX POSITION XYZ/
    .exec(readFileSync(observations, 'latin1'))![1]
    .trim()
    .split(/\s+/)
    .map(Number);
  const fixes = String(output)
    .split('\n')
    .filter((line) => /^\d/.test(line));
  if (fixes.length < 50) throw new Error(`RTKLIB made only ${fixes.length} fixes.`);
  return fixes.map((line) =>
    line
      .split(/\s+/)
      .slice(2, 5)
      .map((axisM, axis) => Number(axisM) - trueM[axis]),
  );
}

/** How far the mean fix lies off. */
export function meanMissM(errors) {
  return Math.hypot(...[0, 1, 2].map((axis) => errors.reduce((sum, error) => sum + error[axis], 0) / errors.length));
}

/** Turns a recorded base into RINEX, and gives the file. `start` is an ISO time near its first epoch. */
export function rinexOfRecording(folder, name, recording, start) {
  const [path, time] = [join(folder, name), start.slice(0, 19).replaceAll('-', '/').split('T')];
  writeFileSync(`${path}.rtcm3`, recording);
  execFileSync('convbin', ['-r', 'rtcm3', '-tr', ...time, '-v', '3.04', '-o', `${path}.obs`, `${path}.rtcm3`], {
    stdio: 'ignore',
  });
  return `${path}.obs`;
}

/** RTKLIB's kinematic fixes on GPS, with no model of the ionosphere, and how many slips it found. `bands` is l1 or l1+l2. */
export function rtkFixes(folder, files, bands = 'l1') {
  const settings = {
    ...{ 'pos1-posmode': 'kinematic', 'pos1-navsys': 1, 'pos1-frequency': bands, 'pos1-elmask': 15 },
    ...{ 'pos1-ionoopt': 'off', 'pos1-tropopt': 'saas', 'pos2-armode': 'continuous', 'ant2-postype': 'rinexhead' },
    ...{ 'out-solformat': 'xyz', 'out-outstat': 'residual' },
  };
  const [options, out] = [join(folder, 'rtk.conf'), join(folder, 'rtk.pos')];
  writeFileSync(
    options,
    Object.entries(settings)
      .map(([key, value]) => `${key}=${value}\n`)
      .join(''),
  );
  execFileSync('rnx2rtkp', ['-k', options, '-o', out, ...files], { stdio: 'ignore' });
  const fixes = readFileSync(out, 'latin1')
    .match(/^\d.*/gm)!
    .map((line) => {
      const [date, time, ...rest] = line.split(/\s+/);
      return {
        gpsS: Date.parse(`${date.replaceAll('/', '-')}T${time}Z`) / 1000,
        positionM: rest.slice(0, 3).map(Number),
      };
    });
  // A satellite's line has its slip flag in the thirteenth field.
  const slips = readFileSync(`${out}.stat`, 'latin1')
    .match(/^\$SAT.*/gm)!
    .filter((line) => Number(line.split(',')[12]) & 1);
  return { fixes, slips: slips.length };
}
