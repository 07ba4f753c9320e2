import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { FakeDriver } from '../../../test/support/fake-kms.ts';
import { ASSUMPTIONS } from '../../soc/assumptions.ts';
import { GuestFailure } from '../machine/failure.ts';
import { reasonsIn } from './debug-log.ts';
import { KNOWN_FAULTS } from './known-faults.ts';

const REFUSAL = ['[drm:fake_check [fake]] No room', 'fake: [drm:drm_atomic_state_default_clear] Clearing 1234'];
const CONNECTOR_REFUSAL = ['[drm:drm_atomic_helper_check_modeset] [CONNECTOR:67:HDMI-A-1] driver check failed'];
const verdict = async (name, options) => (await new FakeDriver(options).run(name))[name];
const planesOf = ({ screens }) => screens.flatMap(({ layers }) => layers);

it('passes a right driver', async () => {
  const results = await new FakeDriver().run('format/', 'off-and-on');
  expect(Object.values(results).map(({ reasons }) => reasons)).toEqual([[], [], [], [], []]);
});

describe('a refusal', () => {
  it("is a skip with the driver's reason if the driver takes the plainest commit", async () => {
    expect(
      await verdict('format/XRGB8888', { refuses: (commit) => planesOf(commit).length > 1 && REFUSAL }),
    ).toMatchObject({
      outcome: 'skip',
      reasons: ['the driver refuses it (EINVAL): fake_check: No room'],
    });
  });

  it.each([
    ['format/ARGB8888', () => true, /must take, one XRGB8888 plane on DPI-1 on CRTC 0, 480x272@60 \(EINVAL\): fake/],
    ['DPI-1-pipe0/off-and-on/1', ({ screens }) => screens.length === 0, /refuses to turn every CRTC off/],
  ])('fails %s if any driver must take it', async (name, refuses, reason) => {
    const result = await verdict(name, { refuses: (commit) => refuses(commit) && REFUSAL });
    expect(result).toMatchObject({ outcome: 'fail', known: undefined, reasons: [expect.stringMatching(reason)] });
  });

  it('fails if the same commit passes as a test', async () => {
    let tries = 0;
    const refuses = ({ name }) => name === 'format/XRGB8888' && tries++ === 0 && REFUSAL;
    expect((await verdict('format/XRGB8888', { refuses })).reasons).toEqual([
      expect.stringContaining('passes as a test'),
    ]);
  });

  it.each([
    ['6.12.48+deb13-armmp', CONNECTOR_REFUSAL, 'hdmi-atomic-check'],
    ['6.12.48+deb13-armmp', REFUSAL, undefined],
    ['6.1.0-59-armmp', CONNECTOR_REFUSAL, undefined],
  ])('of everything on %s, logged as %j, is the known fault %s', async (release, log, name) => {
    const result = await verdict('format/XRGB8888', { release, connector: 'HDMI-A-1', refuses: () => log });
    expect([result.outcome, result.known?.name]).toEqual(['fail', name]);
  });

  it("is quoted without the core's housekeeping", () => {
    const log = [
      'dev: [drm:drm_atomic_check_only [drm]] checking 5a0e1b9c',
      '[drm:check [driver]] Too many planes',
      'dev: [drm:drm_atomic_helper_check_planes [drm_kms_helper]] [CRTC:47:crtc-0] atomic driver check failed',
      'dev: [drm:drm_atomic_check_only [drm]] atomic driver check for 5a0e1b9c failed: -22',
      '[drm:drm_mode_object_put.part.0 [drm]] OBJ ID: 69 (4)',
      '[drm:drm_ioctl [drm]] comm="a20sim-agent", pid=1, ret=-22',
    ];
    expect(reasonsIn(log)).toEqual([
      'check: Too many planes',
      'drm_atomic_helper_check_planes: [CRTC:47:crtc-0] atomic driver check failed',
    ]);
  });
});

describe('a known fault', () => {
  const onOverlay = (change) => ({ layer: (registers, index) => index === 1 && change(registers) });
  const complains = (driver, { name }) => name !== 'start' && driver.say('[    1.5] [drm] *ERROR* vblank timed out');

  it.each([
    ['alpha/ARGB8888/plane', 'plane-and-pixel-alpha'],
    ['alpha/ARGB8888/tinted', 'premultiplied-alpha'],
  ])('accounts for %s when its cause is in the registers', async (name, fault) => {
    expect(await verdict(name)).toMatchObject({ outcome: 'fail', known: { name: fault } });
  });

  it.each([
    ['the layer is also misplaced', onOverlay((registers) => registers[0x820]++)],
    ['the alpha that is written is wrong', onOverlay((registers) => (registers[0x890] ^= 0x40000000))],
    ['another layer is wrong', { layer: (registers, index) => index === 0 && (registers[0x850] += 32) }],
    ['the kernel also complains', { committed: complains }],
  ])('does not excuse the same case if %s', async (_, options) => {
    expect(await verdict('alpha/ARGB8888/plane', options)).toMatchObject({ outcome: 'fail', known: undefined });
  });

  it('is documented, and rests on assumptions that exist', () => {
    const page = readFileSync('docs/boot.md', 'utf8');
    for (const { name, assumptions } of KNOWN_FAULTS) {
      expect(page).toContain(`| \`${name}\``);
      expect(ASSUMPTIONS.map((each) => each.name)).toEqual(expect.arrayContaining([...assumptions]));
    }
  });
});

describe("the kernel's complaints", () => {
  it('fail the boot if they are about the display', async () => {
    const boot = async (line) => {
      const driver = new FakeDriver();
      driver.say(line);
      return (await driver.run('plane/none')).boot.outcome;
    };
    expect(await boot('WARNING: CPU: 0 PID: 1 at drivers/gpu/drm/sun4i/sun4i_tcon.c:10 bind+0x4/0x8')).toBe('fail');
    expect(await boot('WARNING: CPU: 0 PID: 1 at drivers/mmc/host/sunxi-mmc.c:10 probe+0x4/0x8')).toBe('pass');
  });

  it('give the place and call trace of the oops that ended the run', async () => {
    const committed = (driver) => {
      driver.say('Internal error: Oops: 5 [#1] SMP ARM\nPC is at show+0x10/0x40\n show from commit+0x8/0x20');
      throw new GuestFailure('the kernel panicked');
    };
    const results = await new FakeDriver({ committed }).run('format/');
    expect(results['format/XRGB8888'].reasons).toEqual([
      'the kernel says: Internal error: Oops: 5 [#1] SMP ARM\n  PC is at show+0x10/0x40\n  show from commit+0x8/0x20',
      'the kernel panicked',
      'the 1 commit after this one could not be made',
    ]);
    expect(results.failure).toBeInstanceOf(GuestFailure);
  });
});
