/** The host's apt, with sources and state of our own: it needs no root and changes no setting. */
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { listSome } from '../../core/text.ts';
import { onFile } from '../../media/file-errors.ts';
import type { Mirror } from './mirror.ts';
import type { Release } from './releases.ts';
import { runTool, type ToolOptions } from './tool.ts';

export interface AptSettings {
  readonly release: Release;
  readonly mirror: Mirror;
  readonly keyring: string;
  readonly architecture: string;
}

export interface Download {
  readonly name: string;
  readonly version: string;
  readonly file: string;
  readonly bytes: number;
}

/** The host's proxies and credentials still apply. Its hooks, pins and leniency about signatures do not. */
const CONFIGURATION = `
#clear APT::Update;
#clear APT::Default-Release;
#clear APT::Architectures;
APT::Update::Error-Mode "any";
APT::Install-Recommends "false";
APT::Install-Suggests "false";
APT::Get::AllowUnauthenticated "false";
Acquire::AllowInsecureRepositories "false";
Acquire::AllowWeakRepositories "false";
Acquire::Languages "none";
Acquire::Retries "3";
APT::Sandbox::User "root";
Debug::NoLocking "true";
`;

export class Apt {
  private constructor(
    private readonly folder: string,
    private readonly settings: AptSettings,
  ) {}

  /** Sets apt up in an empty folder, and fetches the release's signed index. */
  static async open(folder: string, settings: AptSettings, onProgress: (share: number) => void): Promise<Apt> {
    const { release, mirror, architecture } = settings;
    const keyring = join(folder, `keyring${extname(settings.keyring) === '.asc' ? '.asc' : '.gpg'}`);
    // In a line of sources, apt reads %XX as a byte, which keeps a path with spaces in one piece.
    const options = `[arch=${architecture} target=Packages signed-by=${encodeURI(keyring)}]`;
    const sources = [`deb ${options} ${mirror.url} ${release} main\n`];
    if (mirror.securityUrl && release !== 'sid')
      sources.push(`deb ${options} ${mirror.securityUrl} ${release}-security main\n`);
    onFile('write', folder, () => {
      for (const part of ['lists/partial', 'archives/partial', 'empty'])
        mkdirSync(join(folder, part), { recursive: true });
      writeFileSync(join(folder, 'status'), '');
      writeFileSync(join(folder, 'apt.conf'), CONFIGURATION);
      writeFileSync(join(folder, 'sources.list'), sources.join(''));
    });
    onFile('read', settings.keyring, () => copyFileSync(settings.keyring, keyring));

    const apt = new Apt(folder, settings);
    await apt
      .#fetch(['update'], { purpose: `get the index of Debian ${release}` }, onProgress)
      .catch(explainMissingKey);
    return apt;
  }

  /** The names of the packages that one depends on directly. */
  async dependenciesOf(name: string): Promise<string[]> {
    const text = await this.#run('apt-cache', ['depends', '--', name], { purpose: this.#finding([name]) });
    return [...text.matchAll(/^ +(?:Pre)?Depends: ([^\s<]+)$/gm)].map(([, needed]) => needed);
  }

  /** What fetching these would download. A name may end in `=VERSION`. */
  async resolve(names: readonly string[], withDependencies: boolean): Promise<Download[]> {
    const args = ['--print-uris', '-qq', withDependencies ? 'install' : 'download', '--', ...names];
    const text = await this.#run('apt-get', args, { purpose: this.#finding(names) });
    return [...text.matchAll(/^'.*' (([^\s_]+)_([^\s_]+)_\S+\.deb) (\d+)/gm)].map(([, file, name, version, bytes]) => ({
      name,
      version: decodeURIComponent(version),
      file,
      bytes: Number(bytes),
    }));
  }

  /** Apt checks each file against the signed index. */
  async download(downloads: readonly Download[], into: string, onProgress: (share: number) => void): Promise<void> {
    const names = downloads.map(({ name, version }) => `${name}=${version}`);
    await this.#fetch(['download', '--', ...names], { purpose: `download ${listSome(names)}`, cwd: into }, onProgress);
  }

  #finding(names: readonly string[]): string {
    return `find ${listSome(names)} for ${this.settings.architecture} in Debian ${this.settings.release}`;
  }

  #fetch(args: readonly string[], options: ToolOptions, onProgress: (share: number) => void): Promise<string> {
    const onStatus = (line: string): void => {
      const [kind, , percent] = line.split(':');
      if (kind === 'dlstatus') onProgress(Number(percent) / 100);
    };
    return this.#run('apt-get', ['-o', 'APT::Status-Fd=3', ...args], { ...options, onStatus });
  }

  #run(command: string, args: readonly string[], options: ToolOptions): Promise<string> {
    const inside = (name: string): string => join(this.folder, name);
    const settings = {
      'APT::Architecture': this.settings.architecture,
      'APT::Architectures::': this.settings.architecture,
      'Dir::Etc::SourceList': inside('sources.list'),
      'Dir::Etc::SourceParts': inside('empty'),
      'Dir::Etc::Preferences': inside('status'),
      'Dir::Etc::PreferencesParts': inside('empty'),
      'Dir::State::Lists': inside('lists'),
      'Dir::State::Status': inside('status'),
      'Dir::State::Extended_States': inside('extended-states'),
      'Dir::Cache': this.folder,
      'Dir::Cache::Archives': inside('archives'),
      'Dir::Cache::pkgcache': inside('packages.bin'),
      'Dir::Cache::srcpkgcache': '',
    };
    const flags = Object.entries(settings).flatMap(([name, value]) => ['-o', `${name}=${value}`]);
    return runTool(command, ['-c', inside('apt.conf'), ...flags, ...args], { cwd: this.folder, ...options });
  }
}

function explainMissingKey(error: unknown): never {
  if (!(error instanceof InputError) || !/NO_PUBKEY|Missing key/.test(error.message)) throw error;
  throw new InputError(
    `${error.message}\nIf this is a Debian archive, the keyring is too old for it: install a newer debian-archive-keyring, ` +
      'or name a keyring in A20SIM_DEBIAN_KEYRING.',
  );
}
