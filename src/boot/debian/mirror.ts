/** Finds a Debian archive and the keys that sign it, from what the host has. The project names no archive of its own. */
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { findOnPath } from '../../media/ffmpeg.ts';
import { runTool } from './tool.ts';

export interface Mirror {
  readonly url: string;
  /** The archive of security updates, if the host uses one. */
  readonly securityUrl?: string;
}

const KEYRINGS = ['gpg', 'pgp'].map((type) => `/usr/share/keyrings/debian-archive-keyring.${type}`);
const DEBIAN_SUITE = /^(buster|bullseye|bookworm|trixie|forky|duke|sid|(old|un)?stable|testing)(-security)?$/;
/** How each of these programs spells its default archive. */
const BOOTSTRAPPERS = {
  debootstrap: /^DEF_MIRROR=["']?(\w+:[^\s"']+)/m,
  mmdebstrap: /\$mirror\s*=\s*["'](\w+:[^\s"']+)/,
};

/** A folder stands for its `file:` address. The result goes into a line of apt's sources, so it must be one word. */
function checkedUrl(given: string, origin: string): string {
  const text = given.trim();
  if (/^[a-z][\w+-]*:\/[^\s#]*$/i.test(text)) return text;
  if (existsSync(resolve(text, 'dists'))) return pathToFileURL(resolve(text)).href;
  throw new InputError(
    `${origin} is ${quote(given)}; expected the URL of a Debian archive, the folder that holds dists/`,
  );
}

/** Apt knows who publishes a source once it has fetched its index. Until then, the suite's name has to tell. */
async function fromHostSources(): Promise<Mirror | undefined> {
  const format = ['--format', '$(REPO_URI) $(RELEASE) $(COMPONENT) $(ORIGIN)'];
  const list = async (...flags: string[]): Promise<string[][]> => {
    const text = await runTool('apt-get', ['indextargets', ...flags, ...format], {
      purpose: "read the host's sources",
    });
    return text.split('\n').map((line) => line.split(' '));
  };
  const fetched = await list();
  const foreign = fetched.filter(([, , , ...origin]) => !/^Debian\b/.test(origin.join(' '))).map(([url]) => url);
  const sources = [...fetched, ...(await list('--no-release-info'))].filter(
    ([url, suite, component]) =>
      component === 'main' && DEBIAN_SUITE.test(suite) && !foreign.includes(url) && !url.startsWith('cdrom:'),
  );
  const ranked = sources.map(([url, suite]) => ({ url, isSecurity: suite.endsWith('-security') }));
  const urls = ranked.filter(({ isSecurity }) => !isSecurity).map(({ url }) => url);
  const url = urls.find((each) => fetched.some(([known]) => known === each)) ?? urls.find(isNamedDebian);
  return url === undefined ? undefined : { url, securityUrl: ranked.find(({ isSecurity }) => isSecurity)?.url };
}

/** Vendors' own repositories use Debian's suite names too, also on Ubuntu. */
function isNamedDebian(url: string): boolean {
  return /\/debian(\.list)?(\/\d+T\d+Z)?\/?$/.test(url);
}

function fromBootstrapper(): Mirror | undefined {
  for (const [program, spelling] of Object.entries(BOOTSTRAPPERS)) {
    // A user's PATH often lacks /usr/sbin.
    const path = findOnPath(program) ?? [`/usr/sbin/${program}`].find((each) => existsSync(each));
    const url = path && spelling.exec(readFileSync(path, 'latin1'))?.[1];
    if (url) return { url };
  }
  return undefined;
}

export async function findMirror(given?: string): Promise<Mirror> {
  const { A20SIM_DEBIAN_MIRROR } = process.env;
  if (given) return { url: checkedUrl(given, '--mirror') };
  if (A20SIM_DEBIAN_MIRROR) return { url: checkedUrl(A20SIM_DEBIAN_MIRROR, 'A20SIM_DEBIAN_MIRROR') };
  const found = (await fromHostSources()) ?? fromBootstrapper();
  if (found) return found;
  throw new InputError(
    "none of this host's apt sources is a Debian archive; give one with --mirror URL or A20SIM_DEBIAN_MIRROR, " +
      'or install debootstrap, whose default archive is then used (apt install debootstrap debian-archive-keyring)',
  );
}

export function findKeyring(): string {
  const { A20SIM_DEBIAN_KEYRING: given } = process.env;
  const found = (given ? [resolve(given)] : KEYRINGS).find((path) => existsSync(path));
  if (found) return found;
  throw new InputError(
    given
      ? `A20SIM_DEBIAN_KEYRING names ${given}, which does not exist`
      : "Debian's keys are needed to check the archive's signature; install them (apt install debian-archive-keyring), " +
          'or name a keyring in A20SIM_DEBIAN_KEYRING',
  );
}
