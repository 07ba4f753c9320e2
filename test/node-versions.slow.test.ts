/** The installed package on the oldest Node that `engines` allows and on the newest, through every way of reading. */
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { install, otherNode } from './support/installed.ts';
import { expectSameBytes, readPng } from './support/pictures.ts';

const OLDEST = `${JSON.parse(readFileSync('package.json', 'utf8')).engines.node.replace('>=', '')}.0`;

let user;
beforeAll(() => {
  user = install();
  cpSync('examples', join(user.folder, 'examples'), { recursive: true });
});
afterAll(() => rmSync(user.folder, { recursive: true }));

describe.each([OLDEST, 'latest'])('Node %s', (version) => {
  let node;
  beforeAll(() => void (node = otherNode(version)));
  afterAll(() => rmSync(node.folder, { recursive: true }));

  function run(command, status = 0) {
    const env = { ...user.env, PATH: node.bin + delimiter + user.env.PATH };
    const result = spawnSync('bash', ['-o', 'pipefail', '-c', command], { cwd: user.folder, env, encoding: 'utf8' });
    expect(result.status, result.stderr).toBe(status);
    expect(result.stderr).not.toMatch(/(Experimental|Deprecation)Warning|illegal value|unrecognized flag/);
    return result.stdout;
  }

  it('is the one that runs', () => {
    const running = run('node -p process.versions.node').trim();
    if (version === OLDEST) expect(running).toBe(OLDEST);
    else expect(parseInt(running)).toBeGreaterThan(24);
  });

  it.each([
    ['a script', 'defe-scaler', 'a20sim render examples/defe-scaler.a20'],
    ['on two threads', 'defe-scaler', 'a20sim render examples/defe-scaler.a20 --threads 2'],
    ['on the reference kernels', 'debe-sprites', 'a20sim render examples/debe-sprites.a20 --backend reference'],
    ['standard input', 'debe-layers', 'cd examples && cat debe-layers.a20 | a20sim render -'],
  ])('renders %s', async (_what, golden, command) => {
    const output = join(node.folder, 'out.png');
    rmSync(output, { force: true });
    run(`${command} -o ${output}`);
    expectSameBytes((await readPng(output)).data, (await readPng(`goldens/${golden}.png`)).data);
  });

  it('reads a compressed trace, in a file or an archive, as this Node does', () => {
    const folder = 'examples/linux-hdmi-player';
    const here = spawnSync('a20sim', ['check', '--json', `${folder}/trace.txt.gz`], {
      cwd: user.folder,
      env: user.env,
    });
    expect(run(`a20sim check --json ${folder}/trace.txt.gz`, here.status)).toBe(here.stdout.toString());
    const rulesOf = (json) => JSON.parse(json).findings.map(({ rule }) => rule);
    run(`tar czf trace.tgz -C ${folder} trace.txt.gz`);
    expect(rulesOf(run('a20sim check --json trace.tgz', here.status))).toEqual(rulesOf(here.stdout));
  });

  it('finds a fault', () => {
    expect(run('a20sim check --fail-on warning examples/hdmi-wrong-colour-space.a20', 1)).toMatch(/YCbCr/);
  });
});
