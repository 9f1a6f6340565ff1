export interface NtripRequest {
  version: 1 | 2;
  /** Empty for the source table. */
  mountpoint: string;
  authorization?: string;
  /** What may hold the rover's position: the header for it, and all that came after the request. */
  rest: string;
}

/** Undefined while the request is not whole. Clients of version 1 are loose with line ends, and some put their GGA before the blank line. */
export function parseRequest(text: string): NtripRequest | 'malformed' | undefined {
  if (!'GET '.startsWith(text.slice(0, 4))) return 'malformed';
  const end = /\r?\n(\r?\n|(?=\$))/.exec(text);
  if (!end) return undefined;
  const [first, ...lines] = text.slice(0, end.index).split(/\r?\n/);
  const path = /^GET +(?:https?:\/\/[^/ ]+)?\/?([^ ?]*)\S* +HTTP\/1\.[01] *$/.exec(first)?.[1];
  if (path === undefined) return 'malformed';
  const header = (name: string): string | undefined =>
    lines
      .find((line) => line.toLowerCase().startsWith(`${name}:`))
      ?.slice(name.length + 1)
      .trim();
  // A browser or curl knows only HTTP, which version 2 is.
  const isHttp =
    /ntrip\/2/i.test(header('ntrip-version') ?? '') ||
    (first.includes('HTTP/1.1') && !/ntrip/i.test(header('user-agent') ?? 'ntrip'));
  return {
    version: isHttp ? 2 : 1,
    mountpoint: path,
    authorization: header('authorization'),
    rest: `${header('ntrip-gga') ?? ''}\n${text.slice(end.index + end[0].length)}`,
  };
}
