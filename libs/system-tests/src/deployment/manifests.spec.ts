import { Queues, STAGES } from '@ionogrid/pipeline';
import { describeWith, freePort, render, ROOT, startPostgres, startRedis, startServe, until } from '@ionogrid/testing';
import { Redis } from 'ioredis';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';

const OVERLAYS = ['self-contained', 'production'];
const VARIANTS = OVERLAYS.flatMap((overlay) => [overlay, `${overlay} with components`]);

const ofKind = (objects, kind) => objects.filter((object) => object.kind === kind);
const podsOf = (objects) => objects.flatMap((object) => object.spec?.template ?? []);
const containersOf = ({ spec }) => [...(spec.initContainers ?? []), ...spec.containers];
const selects = (selector, labels) => Object.entries(selector.matchLabels).every(([key, v]) => labels[key] === v);

function faultsOf(objects) {
  const validator = join(ROOT, 'tools/validate-manifests.mjs');
  return JSON.parse(execFileSync(process.execPath, [validator], { input: JSON.stringify(objects), encoding: 'utf8' }));
}

describeWith(['kustomize'], 'the Kubernetes manifests', () => {
  const rendered: Record<string, any[]> = {};
  const complete = (kind) => ofKind(rendered['self-contained with components'], kind);
  let folder;

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'ionogrid-manifests-'));
    cpSync(join(ROOT, 'k8s'), folder, { recursive: true });
    rendered.replay = render('k8s/replay');
    for (const overlay of OVERLAYS) {
      rendered[overlay] = render(`k8s/overlays/${overlay}`);
      // As an operator turns them on.
      const file = join(folder, 'overlays', overlay, 'kustomization.yaml');
      writeFileSync(file, readFileSync(file, 'utf8').replaceAll('# - ../../components', '- ../../components'));
      rendered[`${overlay} with components`] = render(join(folder, 'overlays', overlay));
    }
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test('fit the published schemas', () => {
    expect(faultsOf(Object.values(rendered).flat())).toEqual([]);
  });

  test('would not fit them with a wrong type, a missing field or a misspelt one', () => {
    const kinds = ['Deployment', 'Deployment', 'ScaledObject', 'ScaledObject', 'PrometheusRule'];
    const broken = kinds.map((kind) => structuredClone(complete(kind)[0]));
    broken[0].spec.replicas = 'two';
    broken[1].spec.template.spec.containers[0].securityContext.readOnlyRootFileSystem = true;
    delete broken[2].spec.scaleTargetRef;
    broken[3].spec.minReplicas = 1;
    broken[4].spec.groups[0].rules[0].during = '5m';
    expect(faultsOf(broken)).toEqual(
      [
        'replicas must be integer',
        'readOnlyRootFileSystem is unknown',
        'scaleTargetRef',
        'minReplicas is unknown',
        'during is unknown',
      ].map((text) => expect.stringContaining(text)),
    );
  });

  test.each([...VARIANTS, 'replay'])('%s: every pod is restricted, and takes its secrets by reference', (name) => {
    const pods = podsOf(rendered[name]);
    expect(pods).toHaveLength(name === 'replay' ? 1 : name.startsWith('production') ? 5 : 7);
    expect(ofKind(rendered[name], 'Secret')).toEqual([]);
    for (const pod of pods) {
      const { securityContext, hostNetwork, hostPID, hostIPC, volumes = [] } = pod.spec;
      expect(securityContext).toMatchObject({ runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } });
      expect(securityContext.runAsUser).toBeGreaterThan(0);
      expect(hostNetwork || hostPID || hostIPC).toBeFalsy();
      expect(pod.spec.automountServiceAccountToken).toBe(false);
      for (const volume of volumes)
        expect(volume.configMap ?? volume.emptyDir ?? volume.persistentVolumeClaim ?? volume.secret).toBeDefined();
      for (const container of containersOf(pod)) {
        expect(container.securityContext).toEqual({
          allowPrivilegeEscalation: false,
          readOnlyRootFilesystem: true,
          capabilities: { drop: ['ALL'] },
        });
        expect(container.resources.limits.memory).toBeDefined();
        for (const variable of container.env.filter((each) => /URL|PASSWORD|TOKEN|AUTH|LOGINS/.test(each.name)))
          expect(variable.valueFrom.secretKeyRef.name).toBe('ionogrid');
      }
    }
  });

  test.each(VARIANTS)('%s: every stage has its configuration and a budget, and every pod is fenced', (name) => {
    const objects = rendered[name];
    for (const stage of STAGES) {
      const { template } = ofKind(objects, 'Deployment').find((d) => d.metadata.name === `ionogrid-${stage}`).spec;
      expect(containersOf(template).map(({ command }) => command.join(' '))).toEqual([
        'ionogrid migrate',
        `node dist/${stage}/main.js`,
      ]);
      const { configMap } = template.spec.volumes.find((volume) => volume.configMap);
      expect(configMap.name).toBe(ofKind(objects, 'ConfigMap')[0].metadata.name);
      const budgets = ofKind(objects, 'PodDisruptionBudget');
      expect(budgets.filter(({ spec }) => selects(spec.selector, template.metadata.labels))).toHaveLength(1);
    }
    for (const { metadata } of podsOf([...objects, ...rendered.replay])) {
      const policies = ofKind(objects, 'NetworkPolicy').filter(({ spec }) =>
        selects(spec.podSelector, metadata.labels),
      );
      expect(new Set(policies.flatMap(({ spec }) => spec.policyTypes))).toEqual(new Set(['Ingress', 'Egress']));
    }
  });

  test('leave the count of replicas to KEDA, which never scales to zero', () => {
    for (const { spec } of ofKind(rendered.production, 'Deployment')) expect(spec.replicas).toBe(2);
    const objects = rendered['production with components'];
    for (const { metadata, spec } of ofKind(objects, 'Deployment')) {
      expect(spec).not.toHaveProperty('replicas');
      const scaler = ofKind(objects, 'ScaledObject').find((each) => each.spec.scaleTargetRef.name === metadata.name);
      expect(scaler.spec.minReplicaCount).toBeGreaterThan(0);
      const threads = spec.template.spec.containers[0].env.find(({ name }) => name === 'IONOGRID_THREADS');
      const active = scaler.spec.triggers.find(({ name }) => name === 'active');
      expect(Number(active.metadata.listLength)).toBe(Number(threads.value) + 1);
    }
  });

  test("fit PostgreSQL's default connections at KEDA's maxima during a rollout, as the docs add them up", () => {
    const objects = rendered['production with components'];
    const docs = readFileSync(join(ROOT, 'docs/operating/deployment.md'), 'utf8');
    let total = 0;
    for (const stage of STAGES) {
      const { spec } = ofKind(objects, 'Deployment').find(({ metadata }) => metadata.name === `ionogrid-${stage}`);
      const scaler = ofKind(objects, 'ScaledObject').find(
        (one) => one.spec.scaleTargetRef.name === `ionogrid-${stage}`,
      );
      const setting = (name) => Number(spec.template.spec.containers[0].env.find((one) => one.name === name).value);
      // The publisher also listens for new maps, and as a caster for streams.
      const forReaders = stage === 'publisher' ? setting('IONOGRID_DB_READER_CONNECTIONS') + 2 : 0;
      const [each, most] = [setting('IONOGRID_DB_CONNECTIONS') + forReaders, scaler.spec.maxReplicaCount];
      const own = each * (most + spec.strategy.rollingUpdate.maxSurge);
      expect(docs).toMatch(new RegExp(`^\\| ${stage} \\| ${each}\\b[^|]*\\| ${most} \\| ${own} \\|$`, 'm'));
      total += own;
    }
    expect(docs).toContain(`| all | | | ${total} |`);
    // Of the 100, three are kept for superusers.
    const forCommands = 10;
    expect(total + forCommands).toBeLessThanOrEqual(97);
  });

  test('pass on the optional URLs of a pooler and a standby, and let production reach PgBouncer', () => {
    for (const { metadata, spec } of ofKind(rendered.production, 'Deployment')) {
      const optional = spec.template.spec.containers[0].env
        .filter(({ name, valueFrom }) => name.startsWith('DATABASE_') && valueFrom.secretKeyRef.optional)
        .map(({ valueFrom }) => valueFrom.secretKeyRef.key);
      const forReaders = metadata.name === 'ionogrid-publisher' ? ['DATABASE_READER_URL'] : [];
      expect(optional.sort()).toEqual(['DATABASE_DIRECT_URL', ...forReaders]);
    }
    const policy = rendered.production.find(({ metadata }) => metadata.name === 'ionogrid-databases');
    expect(policy.spec.egress[0].ports).toContainEqual({ protocol: 'TCP', port: 6432 });
  });

  test("give every container the private authority, and KEDA a cluster's keys", () => {
    const objects = rendered['production with components'];
    for (const pod of podsOf(objects)) {
      for (const { env, volumeMounts } of containersOf(pod)) {
        const { name, mountPath } = volumeMounts.find((mount) => mount.name === 'ca');
        expect(env).toContainEqual({ name: 'NODE_EXTRA_CA_CERTS', value: `${mountPath}/ca.crt` });
        expect(pod.spec.volumes).toContainEqual({ name, secret: { secretName: 'ionogrid-ca' } });
      }
    }
    const triggersOf = (scalers) =>
      scalers.flatMap(({ spec }) => spec.triggers.map(({ type, metadata }) => `${type} ${metadata.listName}`));
    expect(triggersOf(ofKind(objects, 'ScaledObject'))).toEqual(
      triggersOf(complete('ScaledObject')).map((trigger) =>
        trigger.replace('redis ionogrid:', 'redis-cluster {ionogrid}:'),
      ),
    );
  });

  describeWith(['redis'], "KEDA's triggers", () => {
    test("count each stage's waiting, background and running jobs", async () => {
      const server = await startRedis();
      const redis = new Redis(server.url);
      const queues = new Queues({ redisUrl: server.url, log: console } as any);
      let release;
      const held = new Promise<void>((done) => (release = done));
      // As KEDA's scaler does, it chooses the command by the key's type.
      const length = async (key) => ((await redis.type(key)) === 'zset' ? redis.zcard(key) : redis.llen(key));
      const jobs = (count, background): any[] =>
        Array.from({ length: count }, (_, i) => ({
          key: `${i}`,
          job: { kind: 'any' },
          dispatch: `${background}-${i}`,
          background,
        }));
      try {
        await queues.connect();
        for (const [index, stage] of STAGES.entries()) {
          let started = false;
          await queues.add(stage, [...jobs(3 + index, false), ...jobs(10 + index, true)]);
          await queues.consume(stage, 1, () => ((started = true), held));
          await until('a job to start', () => started, 10_000);
          const { spec } = complete('ScaledObject').find(
            (each) => each.spec.scaleTargetRef.name === `ionogrid-${stage}`,
          );
          const counts = {};
          for (const { name, metadata } of spec.triggers) counts[name] = await length(metadata.listName);
          expect(counts).toEqual({ wait: 2 + index, prioritized: 10 + index, active: 1 });
        }
      } finally {
        release();
        await queues.stopConsuming();
        await queues.close();
        redis.disconnect();
        await server.stop();
      }
    });
  });

  test('alert on metrics and labels that a running service reports', async () => {
    const config = parse(complete('ConfigMap')[0].data['ionogrid.yaml']);
    config.sources[0].path = join(folder, 'incoming');
    config.stations = { DAEJ: { latitude: 36.399, longitude: 127.374, height: 117 } };
    mkdirSync(config.sources[0].path);
    config.sources.push({ type: 'stream', url: `tcp://127.0.0.1:${await freePort()}` });
    for (const region of Object.values<any>(config.regions)) region.out = join(folder, 'maps');
    writeFileSync(join(folder, 'ionogrid.yaml'), stringify(config));
    const postgres = await startPostgres();
    let serve, lines;
    try {
      serve = await startServe(['--config', 'ionogrid.yaml'], { cwd: folder, env: { DATABASE_URL: postgres.url } });
      const [{ path }] = complete('PodMonitor')[0].spec.podMetricsEndpoints;
      const scrape = async () => (lines = (await (await fetch(serve.address + path)).text()).split('\n'));
      await until('the stream to be listed', async () =>
        (await scrape()).some((line) => line.startsWith('ionogrid_stream_up')),
      );
    } finally {
      await serve?.stop();
      await postgres.stop();
    }
    const { rules } = complete('PrometheusRule')[0].spec.groups[0];
    expect(rules).toHaveLength(14);
    for (const { expr, annotations } of rules) {
      const grouped = [...expr.matchAll(/by \((.*?)\)/g)].flatMap((match) => match[1].split(', '));
      for (const [, label] of JSON.stringify(annotations).matchAll(/\$labels\.(\w+)/g))
        expect(grouped).toContain(label);
      const selectors = [...expr.matchAll(/(ionogrid_\w+)(?:\{(.*?)\})?/g)];
      expect(selectors).not.toEqual([]);
      for (const [, metric, matchers] of selectors) {
        // Prometheus adds the namespace and the pod.
        const labels = grouped.filter((label) => label !== 'namespace' && label !== 'pod').map((label) => `${label}="`);
        const wanted = [...labels, ...(matchers?.split(/, ?/) ?? [])].map((text) => `(?=.*[{,]${text})`);
        expect(lines).toContainEqual(expect.stringMatching(`^${wanted.join('')}${metric}[{ ]`));
      }
    }
  });

  test("lead rovers to the publishers' caster, if that is asked for", () => {
    const named = (objects, name) =>
      objects.find(({ kind, metadata }) => kind !== 'PodDisruptionBudget' && metadata.name === name);
    const objects = rendered['production with components'];
    const { metadata, spec } = named(objects, 'ionogrid-publisher').spec.template;
    const [service, policy] = ['ionogrid-ntrip', 'ionogrid-rovers'].map((name) => named(objects, name).spec);
    const { containerPort } = spec.containers[0].ports.find(({ name }) => name === service.ports[0].targetPort);
    expect(spec.containers[0].env).toContainEqual({ name: 'IONOGRID_NTRIP_PORT', value: `${containerPort}` });
    expect(policy.ingress[0].ports).toEqual([{ protocol: 'TCP', port: containerPort }]);
    expect(metadata.labels).toMatchObject({ ...service.selector, ...policy.podSelector.matchLabels });
    expect(named(rendered.production, 'ionogrid-ntrip')).toBeUndefined();
  });

  test('let KEDA and the pods find Redis through its sentinels', () => {
    const overlay = join(folder, 'overlays', 'sentinel');
    cpSync(join(folder, 'overlays', 'production'), overlay, { recursive: true });
    const file = join(overlay, 'kustomization.yaml');
    writeFileSync(file, readFileSync(file, 'utf8').replace('components/keda-cluster', 'components/keda-sentinel'));
    const objects = render(overlay);
    expect(faultsOf(objects)).toEqual([]);
    const triggersOf = (scalers) => scalers.flatMap(({ spec }) => spec.triggers);
    expect(triggersOf(ofKind(objects, 'ScaledObject'))).toEqual(
      triggersOf(complete('ScaledObject')).map((trigger) => ({ ...trigger, type: 'redis-sentinel' })),
    );
    const [{ spec }] = ofKind(objects, 'TriggerAuthentication');
    expect(spec.secretTargetRef.map(({ parameter }) => parameter)).toEqual(
      expect.arrayContaining(['addresses', 'sentinelMaster', 'sentinelUsername', 'sentinelPassword']),
    );
    const policy = ofKind(objects, 'NetworkPolicy').find(({ metadata }) => metadata.name === 'ionogrid-databases');
    expect(policy.spec.egress[0].ports).toContainEqual({ protocol: 'TCP', port: 26379 });
  });
});
