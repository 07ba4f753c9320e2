/** Fetches from a small Debian archive that the test makes and signs. Nothing leaves the machine. */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Archive } from '../src/boot/debian/archive.ts';
import { debianLinux } from '../src/boot/debian/guests.ts';
import { findMirror } from '../src/boot/debian/mirror.ts';
import { findOnPath } from '../src/media/ffmpeg.ts';
import { scratch } from './support/cli.ts';
import { lacks } from './support/needs.ts';

afterEach(() => void vi.unstubAllEnvs());

const MODULES = 'usr/lib/modules/9.9-armmp';
/** As sid splits its kernel: each package's dependencies, then its files. */
const PACKAGES = {
  'linux-image-armmp': ['linux-binary-9.9-armmp, initramfs-tools'],
  'linux-binary-9.9-armmp': [
    'linux-modules-9.9-armmp',
    `${MODULES}/vmlinuz`,
    `${MODULES}/dtb/sun7i-a20-cubietruck.dtb`,
  ],
  'linux-modules-9.9-armmp': ['', `${MODULES}/kernel/some.ko`],
  'initramfs-tools': ['', 'unwanted'],
  'busybox-static': ['', 'usr/bin/busybox'],
};

function put(path, content, mode = 0o644) {
  mkdirSync(dirname(path), { recursive: true, mode: 0o755 });
  writeFileSync(path, content, { mode });
}

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

function signedArchive() {
  const path = scratch();
  mkdirSync(path('archive'));
  const stanzas = Object.entries(PACKAGES).map(([name, [depends, ...files]]) => {
    const control = `Package: ${name}\nVersion: 1\nArchitecture: armhf\n${depends && `Depends: ${depends}\n`}`;
    put(path(`${name}/DEBIAN/control`), `${control}Maintainer: none\nDescription: none\n`);
    for (const file of files) put(path(`${name}/${file}`), file);
    execFileSync('dpkg-deb', ['-Znone', '-b', path(name), path(`archive/${name}.deb`)]);
    const bytes = readFileSync(path(`archive/${name}.deb`));
    return `${control}Filename: ${name}.deb\nSize: ${bytes.length}\nSHA256: ${sha256(bytes)}\n\n`;
  });
  const [index, name] = [stanzas.join(''), 'main/binary-armhf/Packages'];
  put(path(`archive/dists/sid/${name}`), index);
  const head = `Codename: sid\nDate: ${new Date().toUTCString()}\nArchitectures: armhf\nComponents: main`;
  mkdirSync(path('keys'), { mode: 0o700 });
  const gpg = (args, input = '') =>
    execFileSync('gpg', ['--homedir', path('keys'), '--batch', '-q', ...args], { input, stdio: 'pipe' });
  try {
    for (const owner of ['archive', 'stranger']) {
      gpg(['--passphrase', '', '--quick-gen-key', owner, 'ed25519', 'sign']);
      put(path(`${owner}.gpg`), gpg(['--export', owner]));
    }
    const release = `${head}\nSHA256:\n ${sha256(index)} ${index.length} ${name}\n`;
    put(path('archive/dists/sid/InRelease'), gpg(['-u', 'archive', '--clearsign'], release));
  } finally {
    execFileSync('gpgconf', ['--homedir', path('keys'), '--kill', 'gpg-agent']);
  }
  vi.stubEnv('A20SIM_CACHE', path('cache'));
  return path;
}

describe.skipIf(lacks('apt-get', findOnPath('apt-get')) || lacks('gpg', findOnPath('gpg')))('--debian', () => {
  it('refuses what is not signed or was changed, keeps nothing of it, and then fetches a split kernel', async () => {
    const path = signedArchive();
    const fetch = () => debianLinux(new Archive({ release: 'sid', mirror: path('archive') }), 'cubietruck');
    vi.stubEnv('A20SIM_DEBIAN_KEYRING', path('stranger.gpg'));
    await expect(fetch()).rejects.toThrow(/the keyring is too old/);

    vi.stubEnv('A20SIM_DEBIAN_KEYRING', path('archive.gpg'));
    const [deb, good] = [path('archive/busybox-static.deb'), readFileSync(path('archive/busybox-static.deb'))];
    appendFileSync(deb, 'changed');
    await expect(fetch()).rejects.toThrow(/cannot download/);
    expect(readdirSync(path('cache/debian/sid'))).toEqual([]);

    writeFileSync(deb, good);
    const root = path('cache/debian/sid/linux');
    expect(await fetch()).toMatchObject({ kernel: `${root}/${MODULES}/vmlinuz`, modules: `${root}/${MODULES}` });
    expect([`${MODULES}/kernel/some.ko`, 'unwanted'].map((file) => existsSync(`${root}/${file}`))).toEqual([
      true,
      false,
    ]);
  });

  it("takes debootstrap's archive on a host whose sources are Ubuntu's", async () => {
    const path = scratch();
    put(path('sources.list'), 'deb file:/ubuntu noble main\ndeb file:/vendor stable main\n');
    put(path('apt.conf'), `Dir::Etc::SourceList "${path('sources.list')}"; Dir::Etc::SourceParts "${path('none')}";`);
    put(path('bin/debootstrap'), '#!/bin/sh\nDEF_MIRROR="file:/from/debootstrap"\n', 0o755);
    vi.stubEnv('APT_CONFIG', path('apt.conf'));
    vi.stubEnv('A20SIM_DEBIAN_MIRROR', '');
    vi.stubEnv('PATH', `${path('bin')}:${process.env.PATH}`);
    expect(await findMirror()).toEqual({ url: 'file:/from/debootstrap' });
  });
});
