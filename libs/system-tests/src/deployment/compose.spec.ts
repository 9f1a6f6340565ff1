import { readConfig } from '@ionogrid/config';
import { STAGES } from '@ionogrid/pipeline';
import { describeWith, ROOT, scratchFolders, shell } from '@ionogrid/testing';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';

const scratch = scratchFolders();
const env = { POSTGRES_PASSWORD: 'secret', IONOGRID_CONFIG: '' };

// `config` holds the file to the Compose Specification's schema, and needs no engine.
describeWith(['compose'], 'docker-compose.yml', () => {
  test('is valid, starts programs that exist, and mounts each folder that its configuration names', async () => {
    const { services } = parse(await shell('docker-compose --profile demo config', ROOT, env));
    for (const stage of STAGES)
      expect([stage, existsSync(join(ROOT, services[stage].command[1]))]).toEqual([stage, true]);
    const targets = (service) => services[service].volumes.map((volume) => volume.target ?? volume.split(':')[1]);
    const { sources, regions } = readConfig(join(ROOT, 'compose/ionogrid.yaml'));
    expect(targets('collector')).toEqual(expect.arrayContaining(sources.map((source: any) => source.path)));
    // Docker would make a missing folder as root.
    expect(existsSync(join(ROOT, 'incoming'))).toBe(true);
    expect(STAGES.map((stage) => services[stage].environment.IONOGRID_DB_CONNECTIONS).join(' ')).toBe('6 3 3 3 3');
    expect(services.demo.command).toContain('--demo');
    expect(new URL(services.demo.environment.DATABASE_URL).hostname).toBe('demo-postgres');
    expect([services['demo-postgres'].volumes ?? [], services['demo-postgres'].ports ?? []]).toEqual([[], []]);
    expect(targets('publisher')).toContain(join(regions[0].out, '..'));
  });

  test("opens the caster's port with its second file", async () => {
    const config = 'docker-compose -f docker-compose.yml -f compose/ntrip-caster.yml config';
    const { publisher } = parse(await shell(config, ROOT, { ...env, IONOGRID_NTRIP_LOGINS: 'a:b' })).services;
    expect(publisher.environment).toMatchObject({ IONOGRID_NTRIP_PORT: '2101', IONOGRID_NTRIP_LOGINS: 'a:b' });
    expect(JSON.stringify(publisher.ports)).toMatch(/(?=.*8080)(?=.*2101)/);
  });

  test('would be refused with a misspelt key, or without a password', async () => {
    const folder = scratch();
    const text = readFileSync(join(ROOT, 'docker-compose.yml'), 'utf8');
    writeFileSync(join(folder, 'docker-compose.yml'), text.replace('shm_size', 'shm_sise'));
    await expect(shell('docker-compose config', folder, env)).rejects.toThrow(/shm_sise/);
    await expect(shell('docker-compose config', ROOT, { POSTGRES_PASSWORD: '' })).rejects.toThrow(
      /Set POSTGRES_PASSWORD/,
    );
  });
});
