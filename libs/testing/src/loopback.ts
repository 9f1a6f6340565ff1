import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer as createHttp, request as requestHttp } from 'node:http';
import { createServer as createHttps } from 'node:https';
import { connect, createServer as createTcp, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import tls from 'node:tls';

/** Call at the top of a test file. It makes loopback servers that go after each test, and trusts their certificate. */
export function loopbackServers() {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -days 1 -subj /CN=test';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'];
  const pem = execFileSync('openssl', [...request.split(' '), ...names], { stdio: 'pipe' });
  const identity = { key: pem, cert: pem };
  const { createSecureContext } = tls;
  const closers: (() => void)[] = [];
  beforeEach(() => {
    jest
      .spyOn(tls, 'createSecureContext')
      .mockImplementation((options) => createSecureContext({ ...options, ca: pem }));
  });
  afterEach(() => {
    jest.restoreAllMocks();
    closers.splice(0).forEach((close) => close());
  });

  async function listen(server) {
    server.on('connection', (socket) => closers.push(() => socket.destroy()) && socket.on('error', () => undefined));
    closers.push(() => server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return server.address().port;
  }

  async function web(scheme: 'http' | 'https', answer) {
    const requests: any[] = [];
    const handle = (request, response) => {
      requests.push({ path: request.url, atMs: Date.now(), ...request.headers });
      const body = answer(request, response);
      if (body === undefined) response.writeHead(404).end();
      else if (body !== response) response.end(body);
    };
    const port = await listen(scheme === 'https' ? createHttps(identity, handle) : createHttp(handle));
    return { port, url: `${scheme}://127.0.0.1:${port}`, requests };
  }

  /** `fileAt` gives a path's text, and the size to claim for it. */
  async function ftp(password, fileAt) {
    const secure = (socket) => new tls.TLSSocket(socket, { isServer: true, ...identity }).on('error', () => undefined);
    async function converse(socket: Socket) {
      const say = (line) => socket.write(`${line}\r\n`);
      let data;
      let fromByte = 0;
      const obey = async (line) => {
        const [command, argument] = line.split(' ');
        const file = ['SIZE', 'RETR'].includes(command) && fileAt(argument);
        if (command === 'REST') fromByte = Number(argument);
        if (command === 'USER') say('331 Password?');
        else if (command === 'PASS') say(argument === password ? '230 In' : `530 ${argument} is wrong`);
        else if (command === 'REST') say('350 From there');
        else if (command === 'FEAT') say('500 Unknown');
        else if (command === 'AUTH') {
          say('234 Go on');
          hear((socket = secure(socket)));
        } else if (command === 'EPSV') {
          const server = createTcp();
          data = once(server, 'connection').then(([one]) => (socket instanceof tls.TLSSocket ? secure(one) : one));
          say(`229 Passive (|||${await listen(server)}|)`);
        } else if (file === undefined) say('550 No such file');
        else if (command === 'SIZE') say(`213 ${file.size ?? file.text.length}`);
        else if (command === 'RETR') {
          say('150 Sending');
          (await data).end(file.text.slice(fromByte), () => say('226 Sent'));
        } else say('200 Fine');
      };
      const hear = (input) =>
        createInterface({ input })
          .on('line', obey)
          .on('error', () => undefined);
      hear(socket);
      say('220 Ready');
    }
    return listen(createTcp(converse));
  }

  /** An HTTP proxy that needs a login, and takes every host to be on loopback. It can be told to refuse tunnels. */
  async function proxy({ tunnels = true } = {}) {
    const asked: string[] = [];
    const admits = ({ method, url, headers }) =>
      asked.push(`${method} ${url}`) && headers['proxy-authorization'] === `Basic ${btoa('gate:p@ss')}`;
    const server = createHttp((request, response) => {
      if (!admits(request as any)) return void response.writeHead(407).end();
      const { port, pathname } = new URL(request.url!);
      const options = { host: '127.0.0.1', port, path: pathname, headers: request.headers, agent: false };
      requestHttp(options, (answer) => {
        response.writeHead(answer.statusCode!, answer.headers).flushHeaders();
        answer.on('error', () => response.socket?.end()).pipe(response);
      })
        .on('error', () => response.destroy())
        .end();
    }).on('connect', (request, client) => {
      if (!admits(request as any)) return void client.end('HTTP/1.1 407 Login\r\n\r\n');
      if (!tunnels) return void client.end('HTTP/1.1 403 Forbidden\r\n\r\n');
      const far = connect(Number(request.url!.split(':')[1]), '127.0.0.1', () =>
        client.write('HTTP/1.1 200 OK\r\n\r\n'),
      );
      client
        .on('close', () => far.destroy())
        .pipe(far.on('error', () => client.destroy()))
        .pipe(client);
    });
    const url = `http://gate:p%40ss@127.0.0.1:${await listen(server)}`;
    const names = { http_proxy: url, https_proxy: url, no_proxy: 'nothing.invalid' };
    return { url, asked, env: { ...names, HTTP_PROXY: url, HTTPS_PROXY: url, NO_PROXY: names.no_proxy } };
  }

  return { web, ftp, proxy, pem };
}
