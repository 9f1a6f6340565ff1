import { execFileSync } from 'node:child_process';
import { devNull } from 'node:os';
import { resolve } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { ROOT } from './command';
import { findProgram } from './needs';

/** The objects of a kustomization, such as 'k8s/overlays/production'. Needs `kustomize`. */
export function render(folder): any[] {
  const [program, verb] = findProgram('kustomize') ? ['kustomize', 'build'] : ['kubectl', 'kustomize'];
  const text = execFileSync(program, [verb, resolve(ROOT, folder)], {
    // Some builds of kubectl ask the current cluster for its version first.
    env: { ...process.env, KUBECONFIG: devNull },
    encoding: 'utf8',
    timeout: 30_000,
  });
  return parseAllDocuments(text).map((document) => document.toJS());
}
