// Reads a JSON list of Kubernetes objects, and prints a JSON list of their faults against the published schemas.
import { json } from 'node:stream/consumers';

const PACKAGES = {
  'keda.sh': '@kubernetes-models/keda',
  'monitoring.coreos.com': '@kubernetes-models/prometheus-operator',
};

/** The validators ignore unknown fields, and so never read them. This keeps the paths not yet read in `unread`. */
function watched(value, path, unread) {
  if (value === null || typeof value !== 'object') return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, child] of Object.entries(value)) {
    const childPath = `${path}/${key}`;
    unread.add(childPath);
    const watchedChild = watched(child, childPath, unread);
    Object.defineProperty(copy, key, {
      enumerable: true,
      get() {
        unread.delete(childPath);
        return watchedChild;
      },
    });
  }
  return copy;
}

async function faultsOf(object) {
  const { apiVersion, kind } = object;
  const unread = new Set();
  try {
    const models = await import(`${PACKAGES[apiVersion.split('/')[0]] ?? 'kubernetes-models'}/${apiVersion}/${kind}`);
    models[kind].prototype.validate.call(watched(object, 'data', unread));
  } catch (error) {
    return [error.message];
  }
  return [...unread].map((path) => `${path} is unknown`);
}

const faults = [];
for (const object of await json(process.stdin)) {
  for (const fault of await faultsOf(object)) faults.push(`${object.kind} ${object.metadata?.name}: ${fault}`);
}
process.stdout.write(JSON.stringify(faults));
