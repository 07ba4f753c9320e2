import fc from 'fast-check';
import { symlinkSync } from 'node:fs';
import { posix } from 'node:path';
import { Header } from 'tar';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../../test/support/cli.ts';
import { buildInitrd } from '../linux/initrd.ts';
import { baseSystem, GuestFiles } from './guest-files.ts';
import { addMembers, alternativesIn, readTar } from './packages.ts';
import { putFiles } from './put.ts';
import { letterbox } from './screen-video.ts';

const GIB = 2 ** 30;
const contentOf = (files, name) => Buffer.from(files.entries.find((entry) => entry.name === name).content).toString();

function tarOf(members) {
  const blocks = members.flatMap(({ text = '', ...fields }) => {
    const header = new Header({ type: 'File', mode: 0o755, size: text.length, ...fields });
    header.encode();
    return [header.block, Buffer.concat([Buffer.from(text)], Math.ceil(text.length / 512) * 512)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

describe('a package', () => {
  it('brings its programs and links, but neither documents nor a shell', async () => {
    const files = new GuestFiles();
    const tar = tarOf([
      { path: './usr/bin/tool', text: 'code' },
      { path: './usr/bin/same', type: 'Link', linkpath: './usr/bin/tool' },
      { path: './usr/share/doc/tool/README', text: 'words' },
      { path: './bin/sh', type: 'SymbolicLink', linkpath: 'dash' },
    ]);
    addMembers(files, await readTar(tar));
    expect(files.entries.map(({ name, mode }) => `${name} ${mode.toString(8)}`)).toEqual([
      'usr 40755',
      'usr/bin 40755',
      'usr/bin/tool 100755',
      'usr/bin/same 120777',
    ]);
    expect([contentOf(files, 'usr/bin/tool'), contentOf(files, 'usr/bin/same')]).toEqual(['code', '/usr/bin/tool']);
  });

  it("keeps names and links that lead upwards inside the guest's root", async () => {
    const files = new GuestFiles();
    const tar = tarOf([
      { path: '../../up', text: 'a' },
      { path: './way', type: 'SymbolicLink', linkpath: '../../../etc' },
      { path: './way/down', text: 'b' },
    ]);
    addMembers(files, await readTar(tar));
    expect(files.entries.map(({ name }) => name)).toEqual(['up', 'way', 'etc', 'etc/down']);
  });

  it('is refused if it is cut short', async () => {
    await expect(readTar(tarOf([{ path: 'a', text: 'x'.repeat(2000) }]).subarray(0, 1024))).rejects.toThrow();
  });

  it('gets the links that its script would make', () => {
    const script = `update-alternatives --install /usr/lib/libx.so.3 libx.so.3-arm \\\n /usr/lib/x/libx.so.3 10 \\
      --slave /usr/bin/y y /usr/bin/y1\nupdate-alternatives --install /usr/bin/$name z /usr/bin/z1 5\n`;
    expect(alternativesIn(script)).toEqual([
      ['/usr/lib/libx.so.3', '/usr/lib/x/libx.so.3'],
      ['/usr/bin/y', '/usr/bin/y1'],
    ]);
  });
});

it('lists each entry after its folder and with a plain name, whatever the names and links', () => {
  const path = fc.array(fc.constantFrom('a', 'b', '..', '.', ''), { maxLength: 4 }).map((parts) => parts.join('/'));
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(2), path, path), { maxLength: 12 }), (steps) => {
      const files = new GuestFiles();
      try {
        for (const [kind, name, target] of steps) {
          if (kind === 0) files.addFolder(name);
          else if (kind === 1) files.addLink(name, target);
          else files.addFile(name, Buffer.from(target));
        }
      } catch (error) {
        expect(error.message).toContain('in a circle');
      }
      const names = files.entries.map(({ name }) => name);
      names.forEach((name, index) => {
        expect(name).toMatch(/^[ab](\/[ab])*$/);
        expect(['.', ...names.slice(0, index)]).toContain(posix.dirname(name));
      });
    }),
  );
});

describe('--put', () => {
  it.each([
    ['/tmp', 'tmp/a.txt'],
    ['/new/', 'new/a.txt'],
    ['/new/b.txt', 'new/b.txt'],
  ])('copies a file given %s to %s', (guest, name) => {
    const files = baseSystem();
    putFiles(files, { host: scratch({ 'a.txt': 'text' })('a.txt'), guest }, GIB);
    expect(contentOf(files, name)).toBe('text');
  });

  it('copies a link in a folder as a link, and not what it leads to', () => {
    const [path, files] = [scratch({ 'given/deep/a': 'a', private: 'not given' }), baseSystem()];
    symlinkSync('../private', path('given/link'));
    putFiles(files, { host: path('given'), guest: '/data' }, GIB);
    expect([contentOf(files, 'data/deep/a'), contentOf(files, 'data/link')]).toEqual(['a', '../private']);
  });

  it.each([
    ['/dev/a', GIB, 'the kernel mounts a file system of its own there'],
    ['/a', 3, 'the guest has only 3 bytes of RAM (--dram)'],
  ])('refuses %s with %d bytes', (guest, bytes, message) => {
    expect(() => putFiles(baseSystem(), { host: scratch({ a: 'text' })('a'), guest }, bytes)).toThrow(message);
  });

  it('names the DRAM that the files would need', () => {
    const content = new Uint8Array(2 ** 20);
    const added = Array.from({ length: 100 }, (_, index) => ({ name: `${index}`, mode: 0o100644, content }));
    expect(() => buildInitrd({ added }, GIB / 4)).toThrow(/100.* MiB.* 256 MiB of RAM; add --dram 512M/);
  });
});

it("fits another mode's picture into the video, on black", () => {
  const { data } = letterbox({ width: 1, height: 1, data: Uint8Array.of(9, 9, 9, 255) }, { width: 4, height: 2 });
  expect([...data.filter((_, at) => at % 4 === 0)]).toEqual([0, 9, 9, 0, 0, 9, 9, 0]);
});
