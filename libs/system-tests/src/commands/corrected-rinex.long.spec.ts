import { describeWith, ROOT, scratchFolders, shell, startIonogrid } from '@ionogrid/testing';
import { mean } from 'd3-array';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const scratch = scratchFolders();

describeWith(['rtklib'], 'ionogrid correct', () => {
  test('does what its tutorial says, and its files are neither corrected again nor mapped', async () => {
    const [text, cwd] = [readFileSync(join(ROOT, 'docs/using/corrected-rinex.md'), 'utf8'), scratch()];
    const script = text
      .split('## The command')[0]
      .match(/(?<=```sh\n)[^`]+/g)
      .join('');
    const summary = await shell(script.replaceAll('npx ionogrid', 'node "$ROOT/bin/ionogrid.js"'), cwd, { ROOT });
    expect(summary).toMatch(/ observations corrected, from the layered model of region \S+, final profile/);
    const [name] = readdirSync(join(cwd, 'corrected'));
    const trueM = /(.*)APPROX POSITION XYZ/
      .exec(readFileSync(join(cwd, 'corrected', name), 'latin1'))[1]
      .trim()
      .split(/\s+/);
    const [correctedM, originalM] = ['corrected', 'original'].map((which) => {
      const fixes = readFileSync(join(cwd, `${which}.pos`), 'latin1').match(/^\d.*/gm);
      expect(fixes.length).toBeGreaterThan(340);
      const errorM = (line) =>
        Math.hypot(
          ...line
            .split(/\s+/)
            .slice(2, 5)
            .map((axisM, axis) => axisM - Number(trueM[axis])),
        );
      return Math.sqrt(mean(fixes, (line) => errorM(line) ** 2));
    });
    expect([correctedM < 2.2, originalM > 3 * correctedM]).toEqual([true, true]);

    writeFileSync(join(cwd, 'empty.rnx'), '');
    const command = (...args) => startIonogrid([...args, '--data-dir', 'db', '--out', 'again'], { cwd }).ended;
    const again = await command('correct', 'corrected', 'empty.rnx', join('rinex', name));
    expect(again).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/it is a corrected file.*\n.*empty.rnx: It is empty/),
    });
    expect(readFileSync(join(cwd, 'again', name))).toEqual(readFileSync(join(cwd, 'corrected', name)));
    const run = await command('run', 'corrected');
    expect([run.status, run.stdout + run.stderr]).toEqual([1, expect.stringMatching(/it is a corrected file/)]);
  });
});
