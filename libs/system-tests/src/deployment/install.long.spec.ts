import { simulateObservations } from '@ionogrid/simulation';
import { describeWith, launch, ROOT, scratchFolders, shell, until } from '@ionogrid/testing';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const scratch = scratchFolders();

describeWith(['installs'], 'the package, installed outside the checkout', () => {
  const env = { ROOT, REPO: '', RINEX: '' };
  beforeAll(async () => {
    Object.assign(env, { REPO: scratch(), RINEX: scratch() });
    await simulateObservations({ out: env.RINEX, stations: 3, hours: 1 });
    await shell(
      'git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -xC "$REPO"',
      ROOT,
      env,
    );
    await shell(
      'git init -q && git add -A && git -c user.name=test -c user.email=test@example.org commit -qm copy',
      env.REPO,
    );
  });

  test.each([
    ['a local git URL', 'npm install --no-audit "git+file://$REPO"'],
    ['npm pack', 'ln -sf "$ROOT/node_modules" "$REPO"; npm pack "$REPO"; npm install --no-audit ./ionogrid-*.tgz'],
  ])(
    'from %s, runs and serves',
    async (_, install) => {
      const cwd = scratch();
      await shell(`echo {} > package.json; ${install}`, cwd, env);
      await shell('node_modules/.bin/ionogrid run "$RINEX" --out maps --data-dir data --cadence 60', cwd, env);
      expect(
        readdirSync(join(cwd, 'maps'))
          .map((name) => name.slice(-3))
          .sort(),
      ).toEqual(['INX', 'png', 'png']);

      const serve = launch(join(cwd, 'node_modules/.bin/ionogrid'), ['serve', '--data-dir', 'data', '--port', '0'], {
        cwd,
      });
      try {
        const [address] = await until('serve', () => /http:\/\/[\d.:]+/.exec(serve.output.stdout));
        for (const path of ['/', '/main.js', '/countries-50m.json', '/land-50m.json', '/v1/maps/latest?format=png']) {
          expect([path, (await fetch(address + path)).status]).toEqual([path, 200]);
        }
      } finally {
        serve.child.kill();
      }
      expect((await serve.ended).status).toBe(0);
    },
    300_000,
  );
});
