import { assumption, type Assumption } from '../core/assumptions.ts';

/** Gives the choice in force: `use` for a job that runs, `peek` for one that is only described. */
export type Choose = <Choice extends string>(declared: Assumption<Choice>) => Choice;

export const MIXER_ASSUMPTIONS = {
  timing: assumption({
    name: 'mixer-timing',
    grade: 'guess',
    evidence: 'The author of fbturbo measured at most one pixel a clock on an A10. Nothing says how START reads back.',
    experiment: 'Time jobs of several sizes and formats, reading CTL and STS while they run.',
    choices: {
      'pixel-per-clock':
        'A job takes one clock for each pixel of its largest block, and START clears at once. Without a clock it waits. ' +
        'Starting or disabling a busy mixer abandons its job.',
    },
  }),
  queue: assumption({
    name: 'mixer-command-queue',
    grade: 'guess',
    evidence:
      "Page 311 draws the unit. NetBSD and Allwinner's driver for later chips give its three registers and how to " +
      'start it. No source gives the format of the list, and no A20 driver uses it.',
    experiment: 'Write and read back 0x148. Then start lists of a few marked words, and dump the registers after each.',
    choices: {
      pairs:
        "The list is pairs of words, a register's offset and its value, and ends at an offset of 0xffffffff. After a " +
        'pair that starts a job, the queue waits for that job.',
    },
  }),
  placement: assumption({
    name: 'mixer-placement',
    grade: 'guess',
    evidence: 'Drivers clip in software and leave the coordinates at 0. Page 339 names the four areas.',
    experiment: 'Place small blocks apart in a larger window, with five different fill colours.',
    choices: {
      'whole-window':
        'The whole window is written. Outside its block a channel gives its fill colour; outside all enabled blocks the output is ROPOUTFILLCOLOR.',
    },
  }),
  rotation: assumption({
    name: 'mixer-rotation',
    grade: 'deduced',
    evidence:
      "The A10 driver sends the leftmost strip to the bottom for code 5. Codes 4 and 7 rest on the manual's names.",
    experiment: 'Copy a 3x2 block with each of the eight codes.',
    choices: {
      'transpose-last': 'X and Y mirror the source, and A then swaps its axes; AX turns it counter-clockwise.',
    },
  }),
  widening: assumption({
    name: 'mixer-widening',
    grade: 'deduced',
    evidence: "The A10 driver's comments report that an RGB565 copy changes pixels unless the low bits are masked.",
    experiment: 'Copy ramps of RGB565, ARGB1555, ARGB4444 and MONO to ARGB8888.',
    choices: {
      replicate: 'A short channel fills its low bits with its high ones. MONO, and Y8 on its own, is grey.',
      zeros: 'A short channel is padded with zeros. MONO, and Y8 on its own, is grey.',
    },
  }),
  narrowing: assumption({
    name: 'mixer-narrowing',
    grade: 'contested',
    evidence: 'Page 335 says that RND_EN = 1 rounds, but the RGB565 copy that changed pixels on an A10 had it at 0.',
    experiment: 'Write a 0-255 ramp as RGB565, ARGB1555 and ARGB4444 with each setting.',
    choices: {
      'clear-rounds': 'RND_EN = 0 adds half a step and saturates; 1 drops the low bits.',
      'set-rounds': 'RND_EN = 1 adds half a step and saturates; 0 drops the low bits.',
    },
  }),
  partialBytes: assumption({
    name: 'mixer-partial-bytes',
    grade: 'guess',
    evidence: 'Addresses count bits, and the vendor driver passes any x for pixels of 1, 2 and 4 bits.',
    experiment: 'Fill a 1 bpp block at x = 3 over a pattern.',
    choices: { kept: 'The bits of a byte that lie outside the output block keep their values.' },
  }),
  yuv: assumption({
    name: 'mixer-yuv',
    grade: 'guess',
    evidence:
      'Page 351 puts Y, U and V where red, green and blue lie. The vendor gives a UV channel the size and rotation of its Y, and turns CSC2 on for MONO.',
    experiment: 'Convert alternating red and blue columns, then rows, from and to each YUV format, and to MONO.',
    choices: {
      nearest:
        'Chroma is repeated on input; on output it is that of the first pixel of each group. A UV channel follows its Y. The converters keep alpha, and MONO is the top of Y.',
    },
  }),
  scaler: assumption({
    name: 'mixer-scaler',
    grade: 'guess',
    evidence:
      "The vendor's table has its peak on tap 1, and it gives sizes and factors as the source lies, even when it rotates.",
    experiment: 'Scale impulses with one-hot tables in each mode, then with rotation, then with a second channel.',
    choices: {
      'channel-0':
        "Only channel 0 is scaled, alpha too: after rotation and CSC0, across and then down. Size, factor and phase follow the source's axes.",
    },
  }),
  ropOrder: assumption({
    name: 'mixer-rop-order',
    grade: 'guess',
    evidence: 'Page 329 lists the six orders as digits only. Drivers use order 0.',
    experiment: 'Send three fill colours through each order, with one NOT at a time.',
    choices: {
      'sort-first': "NOD0's digits name the channels that become the three operands; NOD1 to NOD3 act on those.",
    },
  }),
  ropArithmetic: assumption({
    name: 'mixer-rop-arithmetic',
    grade: 'deduced',
    evidence: 'Page 329 says that adding and multiplying keep the high bits, and nothing of subtracting.',
    experiment: 'Send pairs of fill colours through codes 3 to 8.',
    choices: {
      'high-part': 'Adding gives (a + b) >> 1, multiplying the upper half, and subtracting stops at 0.',
      'subtract-wraps': 'The same, but a difference below 0 wraps round.',
      'subtract-halves': "The same, but subtracting gives (a - b) >> 1 in two's complement.",
    },
  }),
  ropMask: assumption({
    name: 'mixer-rop4-mask',
    grade: 'guess',
    evidence: 'The manual speaks of index 0 and index 1 of channel 3. No driver uses ROP4.',
    experiment: 'Use an 8 bpp ramp as the mask.',
    choices: { 'lowest-bit': "The lowest stored bit of channel 3's index, grey level or blue picks the ROP word." },
  }),
  blending: assumption({
    name: 'mixer-blending',
    grade: 'guess',
    evidence:
      "Page 338 gives only the alpha of the overlap. Comments in a later chip's driver hint at a division by it.",
    experiment: 'Sweep the high alpha and colour over a low alpha of 0, 128 and 255.',
    choices: {
      over: 'Colours are weighed by both alphas and divided by the resulting alpha. Each result is the nearest code.',
      'opaque-below': 'Colours are weighed by the high alpha alone. Each result is the nearest code.',
      'opaque-below-truncate': 'Colours are (high * a + low * (255 - a)) / 255, rounded down, with the high alpha a.',
      'opaque-below-shift': 'Colours are (high * w + low * (256 - w)) >> 8, with w = a + (a >> 7) from the high alpha.',
      premultiplied: 'Colours are high + low * (255 - a) / 255, to the nearest code and clamped.',
    },
  }),
  colourKey: assumption({
    name: 'mixer-colour-key',
    grade: 'guess',
    evidence: 'Pages 332 and 333 say which layer passes on a match, and not how the three conditions combine.',
    experiment: 'Key translucent layers in both modes, with pixels that match in one, two and three channels.',
    choices: {
      'all-channels':
        'A pixel matches when all three conditions hold. Where the high layer passes it is blended; elsewhere the pixel counts as area A1.',
    },
  }),
  bottomUp: assumption({
    name: 'mixer-bottom-up',
    grade: 'deduced',
    evidence: 'linux-sunxi commit 3d49345343a1 and NetBSD give the last row of a one-plane output. None shows YUV.',
    experiment: 'Write each planar format from the bottom up.',
    choices: {
      'last-row': "From the bottom up, every output address names its plane's last row; inputs stay top left.",
    },
  }),
  rightToLeft: assumption({
    name: 'mixer-right-to-left',
    grade: 'contested',
    evidence:
      "The A10 driver's comments report no effect. Page 315 and NetBSD's driver for the A31 treat it as working.",
    experiment: 'Copy with scan order 1, giving the output address of the first column and then of the last.',
    choices: {
      ignored: 'Rows are always scanned from left to right.',
      'last-column': 'From right to left, every output address names the last column, and a move to the right is safe.',
    },
  }),
  overlap: assumption({
    name: 'mixer-overlap',
    grade: 'guess',
    evidence:
      'On an A10, fbturbo found every overlapping copy right but a move of more than one pixel to the right along a row. It does not describe the damage.',
    experiment: 'Move a ramp to the right by 1 to 64 pixels, and dump it.',
    choices: {
      repeat: 'Each row is read and then written, but a move of n > 1 pixels to the right repeats its first n pixels.',
      intact: 'Each row is read whole and then written.',
    },
  }),
};
