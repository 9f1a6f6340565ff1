// The paper's job on simulated data: nine Korean stations on 26 January 2003.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';

function ionogrid(line) {
  console.log(`\n$ npx ionogrid ${line}`);
  const { status } = spawnSync(process.execPath, ['bin/ionogrid.js', ...line.split(' ')], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

for (const folder of ['demo/rinex', 'demo/maps']) rmSync(folder, { recursive: true, force: true });
ionogrid('simulate --out demo/rinex');
ionogrid('run demo/rinex --out demo/maps --profile paper --region=32,40,122,132 --sheets');
ionogrid('compare demo/maps demo/rinex/truth');
console.log('\nThe data is simulated: these maps do not show the real ionosphere of that day.');
console.log('Open demo/maps/paper_2003-01-26_sheet.png for six maps on one sheet.');
