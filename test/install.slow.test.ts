/**
 * Installs the package and follows the docs to the letter. A fence that names a file is saved under that name, `sh` and
 * `js` blocks are run, and an `output` block holds lines that the block before it must print.
 */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { findQemu } from '../src/boot/machine/qemu.ts';
import { findOnPath } from '../src/media/ffmpeg.ts';
import { findDevice } from './support/gpu.ts';
import { emptyProject, install, newestTools, packInto } from './support/installed.ts';
import { lacks } from './support/needs.ts';
import { blocksOf, PAGES } from './support/pages.ts';
import { expectSameBytes, readPng } from './support/pictures.ts';

const noFfmpeg = lacks('ffmpeg', findOnPath('ffmpeg'));
const noGuest = lacks('qemu-system-arm', findQemu()) || lacks('apt-get', findOnPath('apt-get'));
const SKIPPED = {
  'docs/boot.md': noGuest,
  'docs/tutorial-driver.md': noGuest,
  'docs/clients.md': noGuest,
  'docs/gpu.md': lacks('a WebGPU driver', await findDevice()),
  'docs/capture.md': noFfmpeg,
  'docs/images.md': noFfmpeg,
};

function run(command, options) {
  const { status, stdout, stderr } = spawnSync('bash', ['-o', 'pipefail', '-c', command], {
    ...options,
    encoding: 'utf8',
  });
  expect(status, `${command}\n${stdout.slice(-1000)}${stderr.slice(-1000)}`).toBe(
    Number(/# exits with (\d)/.exec(command)?.[1] ?? 0),
  );
  return stdout + stderr;
}

async function serve(command, options) {
  const server = spawn('bash', ['-c', `exec ${command}`], options);
  onTestFinished(() => void server.kill());
  const [said] = await Promise.race([once(server.stdout, 'data'), once(server.stderr, 'data')]);
  const page = await fetch(/http:\S+/.exec(said.toString())?.[0] ?? said.toString());
  expect(await page.text()).toContain('<title>a20sim');
  server.kill();
  await once(server, 'exit');
  return said.toString();
}

async function follow(page, options) {
  let printed = '';
  for (const { language, file, text } of blocksOf(page)) {
    if (file) writeFileSync(join(options.cwd, file), text);
    else if (language === 'output') expect(printed).toContain(text);
    else if (language === 'js') printed = run('node --input-type=module', { ...options, input: text });
    else if (language === 'sh') {
      printed = '';
      // The README's `npm start` and `npm test` are for a clone, where `.ci/run` runs them.
      for (const command of text
        .trim()
        .split(/(?<!\\)\n/)
        .filter((line) => !/^(#|$|npm (start|test|link))/.test(line))) {
        printed += command.startsWith('a20sim view') ? await serve(command, options) : run(command, options);
      }
    }
  }
}

async function expectRenders({ folder, env }) {
  run('a20sim render node_modules/a20sim/examples/debe-layers.a20 -o out.png', { cwd: folder, env });
  expectSameBytes((await readPng(join(folder, 'out.png'))).data, (await readPng('goldens/debe-layers.png')).data);
}

describe('from the tarball', () => {
  let user;
  beforeAll(() => void (user = install()));
  afterAll(() => rmSync(user.folder, { recursive: true }));

  it('renders', () => expectRenders(user));

  it.each([
    ['--backend gpu', 'npm install --ignore-scripts gpu.js'],
    ['-o out.jpg', 'npm install --include=optional sharp'],
  ])('says what to install for %s', (flags, cure) => {
    const command = `a20sim render node_modules/a20sim/examples/debe-layers.a20 ${flags} # exits with 2`;
    expect(run(command, { cwd: user.folder, env: user.env })).toContain(cure);
  });

  it('has types that a strict program compiles against', () => {
    const program = `import { A20, scale, type Finding } from 'a20sim';
      import { useThreads } from 'a20sim/accel';
      const a20 = new A20();
      export const results: [readonly Finding[], number, unknown] = [a20.findings, scale(a20.frame(), { width: 8 }).width, useThreads(a20, 2)];
      // @ts-expect-error: an address is a number.
      a20.read32('DEBE0');`;
    writeFileSync(join(user.folder, 'program.ts'), program);
    run(`node ${resolve('node_modules/typescript/bin/tsc')} --strict --noEmit --module nodenext program.ts`, {
      cwd: user.folder,
      env: user.env,
    });
  });

  // Pages that install further packages come last.
  const installs = (page) => Number(/^npm install/m.test(readFileSync(page, 'utf8')));
  const pages = PAGES.filter((page) => /^```(sh|js)$/m.test(readFileSync(page, 'utf8'))).sort(
    (a, b) => installs(a) - installs(b),
  );
  for (const page of pages) {
    it.skipIf(SKIPPED[page])(page, async () => {
      const cwd = join(user.folder, page.replace(/\W/g, '-'));
      mkdirSync(cwd);
      // A copy, since a script can name only files below its own folder.
      cpSync(join(user.folder, 'node_modules/a20sim/examples'), join(cwd, 'examples'), { recursive: true });
      symlinkSync(resolve('test'), join(cwd, 'test'));
      await follow(page, { cwd, env: user.env });
    });
  }
});

describe("the install page's commands, with the newest Node, npm and pnpm", () => {
  let tools;
  beforeAll(() => void (tools = newestTools()));
  afterAll(() => rmSync(tools.folder, { recursive: true }));

  const commands = readFileSync('docs/install.md', 'utf8').match(/^p?npm (install|add) .*/gm);
  it('cover both package managers, and git', () => expect(commands.join()).toMatch(/^npm.*tgz,pnpm.*tgz,.*git\+/));

  it.each(commands)('%s', async (command) => {
    const user = emptyProject(tools.bin);
    onTestFinished(() => rmSync(user.folder, { recursive: true }));
    if (command.includes('.tgz')) packInto(user.folder);
    run(command.replace('REPOSITORY_URL', `file://${process.cwd()}`), { cwd: user.folder, env: user.env });
    await expectRenders(user);
  });
});
