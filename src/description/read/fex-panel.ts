/** Reads a panel from `[lcd0_para]` or `[lcd1_para]`, as the vendor's disp_lcd.c and de_lcdc.c use it. */
import { sequence } from '../../core/integers.ts';
import { extractField, type Field } from '../../core/registers.ts';
import { listSome, suggest } from '../../core/text.ts';
import { functionsOf } from '../../pio/functions.ts';
import { TCON } from '../../tcon/registers.ts';
import { busField } from '../panel-fields.ts';
import { DESCRIPTION_RULES as RULES, type Remarks } from '../rules.ts';
import type { AskedMode, AskedPanel, AskedPins, PanelBus } from '../statement.ts';
import { checkedTiming, fromEdges, type Scan } from '../timing.ts';
import type { Section } from './fex-sections.ts';

export const INTERFACE = { hv: 0, i80: 1, ttl: 2, lvds: 3, bridge: 4 } as const;
export const DEPTHS = [24, 18, 16] as const;
/** In the order of the pins of port D or H. */
export const PIN_KEYS = [...sequence(24).map((pin) => `lcdd${pin}`), 'lcdclk', 'lcdde', 'lcdhsync', 'lcdvsync'];

const sameName = (name: string): [string, string] => [`lcd_ttl_${name.toLowerCase()}`, name];
/** For each bus, the keys that hold one field of the TCON each. */
export const BUS_KEYS: Readonly<Record<PanelBus, Readonly<Record<string, string>>>> = {
  parallel: {},
  'serial RGB': { lcd_hv_srgb_seq0: 'RGB888_SM0', lcd_hv_srgb_seq1: 'RGB888_SM1' },
  CCIR656: { lcd_hv_syuv_seq: 'YUV_SM', lcd_hv_syuv_fdly: 'F_DELAY' },
  i80: { lcd_cpu_if: 'CPU_MOD' },
  TTL: {
    ...Object.fromEntries('STVH CKVT CKVH CKVD OEVT OEVH OEVD STHH STHD OEHH OEHD REVD'.split(' ').map(sameName)),
    lcd_ttl_stvdl: 'STVD_LINES',
    lcd_ttl_stvdp: 'STVD_CLOCKS',
    lcd_ttl_datarate: 'OUTPUT_DATA_RATE',
    lcd_ttl_revsel: 'REV_SEL',
    lcd_ttl_datainv_en: 'TTL_DATA_INV_EN',
    lcd_ttl_datainv_sel: 'TTL_DATA_INV_SEL',
  },
};
/** Older drivers have one key for both fields of a serial bus, the first in its upper two bits. */
export const PACKED_KEYS: Readonly<Partial<Record<PanelBus, string>>> = {
  'serial RGB': 'lcd_hv_s888_if',
  CCIR656: 'lcd_hv_syuv_if',
};

const OUTSIDE_CHIP = /^(lcd_(pwm|bl_|power|gpio_|(max|min)_bright|backlight|io_strength)|pwm_used)/;
/** These belong to a bus or a table that is not in use. */
const DORMANT =
  /^lcd_(ttl_\w+|cpu_(if|da)|hv_(if|smode|s888_if|srgb_seq\d|syuv_\w+)|lvds_(ch|mode|bitwidth|io_cross)|gamma_tbl_\d+)$/;
const COMMON_KEYS = [
  ...'x y dclk_freq if hbp ht vbp vt hv_hspw hv_vspw hspw vspw frm io_cfg0 io_cfg1 used swap'.split(' '),
  ...'lvds_ch lvds_mode lvds_bitwidth lvds_io_cross'.split(' '),
].map((key) => `lcd_${key}`);

/** The driver takes 0 as 1. The community's kernel reads `lcd_hv_hspw`, and Allwinner's reads `lcd_hspw`. */
function syncOf(section: Section, axis: string, remarks: Remarks): [key: string, value: number] {
  const given = [`lcd_hv_${axis}spw`, `lcd_${axis}spw`].flatMap((key): [string, number][] => {
    const value = section.number(key);
    return value === undefined ? [] : [[key, Math.max(1, value)]];
  });
  const [first = [`lcd_hv_${axis}spw`, 1], second] = given;
  if (second && second[1] !== first[1]) {
    const message = `${second[0]} is ${second[1]}, but ${first[0]} is ${first[1]} and was taken; a kernel reads only one of them`;
    remarks.add(RULES.keyUnused, message, section.key(second[0]).source);
  }
  return first;
}

function timingOf(section: Section, scan: Scan, isLater: boolean, remarks: Remarks): AskedMode {
  const [x, y, mhz, ht, hbp, vt, vbp] = ['x', 'y', 'dclk_freq', 'ht', 'hbp', 'vt', 'vbp'].map((key) => {
    const value = section.required(`lcd_${key}`);
    return value > 0 ? value : section.refuse(`lcd_${key}`, 'must be at least 1');
  });
  const [[hsKey, hs], [vsKey, vs]] = ['h', 'v'].map((axis) => syncOf(section, axis, remarks));
  const vtotal = isLater ? vt : vt >> 1;
  if (mhz >= 1000)
    section.refuse('lcd_dclk_freq', `counts MHz; did you mean ${Math.round(mhz / (mhz < 1e6 ? 1e3 : 1e6))}?`);
  if (vtotal < y + vbp) {
    const least = `at least 2 * (lcd_y + lcd_vbp + 2) = ${2 * (y + vbp + 2)}`;
    const advice = vt >= y + vbp ? `so write ${2 * vt}; it must be ${least}` : `and must be ${least}`;
    const why = `on the A10, A13 and A20 it is twice the lines of a frame, ${advice}`;
    section.refuse('lcd_vt', `is too small: ${isLater ? `it must be at least lcd_y + lcd_vbp = ${y + vbp}` : why}`);
  }
  if (ht < x + hbp) section.refuse('lcd_ht', `is too small: it must be at least lcd_x + lcd_hbp = ${x + hbp}`);
  if (hbp < hs) section.refuse('lcd_hbp', `includes the sync, so it must be at least ${hsKey} = ${hs}`);
  if (vbp < vs) section.refuse('lcd_vbp', `includes the sync, so it must be at least ${vsKey} = ${vs}`);
  if (!isLater && vt % 2 === 1) {
    const message = `lcd_vt = ${vt} counts half lines, and should be even for a panel; ${vt - 1} was taken`;
    remarks.add(RULES.value, message, section.key('lcd_vt').source, 'warning');
  }
  const edges = [x, ht - hbp, ht - hbp + hs, ht, y, vtotal - vbp, vtotal - vbp + vs, vtotal];
  const names = {
    clock: 'lcd_dclk_freq',
    ...{ width: 'lcd_x', hsync: hsKey, hback: 'lcd_hbp', htotal: 'lcd_ht' },
    ...{ height: 'lcd_y', vsync: vsKey, vback: 'lcd_vbp', vtotal: 'lcd_vt' },
  };
  const { source } = section;
  const keys = Object.fromEntries(Object.entries(names).map(([quantity, name]) => [quantity, section.key(name)]));
  return { source, timing: checkedTiming(fromEdges(1000 * mhz, edges, scan), source), keys };
}

function polarityOf(section: Section): [Scan, AskedPanel] {
  const word = section.number('lcd_io_cfg0');
  if (word === undefined) return [{}, {}];
  const { DCLK_SEL, IO3_INV, IO2_INV, IO1_INV, IO0_INV, DATA_INV } = TCON.TCON0_IO_POL;
  const isSet = (field: Field): boolean => extractField(field, word) === 1;
  if (word >>> DCLK_SEL.shift > 2) section.refuse('lcd_io_cfg0', 'must have the phase 0, 1 or 2 in bits 31:28');
  return [
    { hsyncHigh: isSet(IO1_INV), vsyncHigh: isSet(IO0_INV) },
    {
      clockPhase: extractField(DCLK_SEL, word),
      deLow: isSet(IO3_INV),
      drivesOnFallingEdge: isSet(IO2_INV),
      invertedData: extractField(DATA_INV, word),
    },
  ];
}

function busOf(section: Section, code: number, isLater: boolean): AskedPanel {
  const width = code === INTERFACE.hv ? (section.number('lcd_hv_if', isLater ? 12 : 2) ?? 0) : 0;
  const isYuv = width === 2 || width === 12 || section.flag('lcd_hv_smode');
  const hv = width === 0 ? 'parallel' : isYuv ? 'CCIR656' : 'serial RGB';
  const bus = code === INTERFACE.i80 ? 'i80' : code === INTERFACE.ttl ? 'TTL' : hv;
  if (bus === 'parallel' || isLater) return { bus };
  const packed = section.number(PACKED_KEYS[bus] ?? '', 15) ?? 0;
  const fields = Object.entries(BUS_KEYS[bus]).map(([key, name], at): [string, number] => [
    name,
    section.number(key, 2 ** busField(name).width - 1) ?? (at === 0 ? packed >> 2 : packed & 3),
  ]);
  return { bus, busFields: Object.fromEntries(fields) };
}

function lvdsOf(section: Section): AskedPanel {
  return {
    dualLink: section.flag('lcd_lvds_ch') ?? section.flag('lcd_lvds_if'),
    jeida: section.flag('lcd_lvds_mode'),
    lvds18Bit: section.flag('lcd_lvds_bitwidth') ?? section.flag('lcd_lvds_colordepth'),
    crossedPairs: section.flag('lcd_lvds_io_cross') ?? section.flag('lcd_lvds_io_polarity'),
  };
}

/** For LVDS, the driver turns function 2 into 3 by itself, and many boards rely on that. */
function pinsOf(section: Section, isLvds: boolean, isWhole: boolean): AskedPins | undefined {
  const functions = new Map<string, { name: string; source: Section['source'] }>();
  for (const key of PIN_KEYS) {
    const line = section.line(key);
    if (!line) continue;
    const [, port, number, code] = /^port ?: ?(P[A-Z])(\d+) ?(?:<(\d)>)?/i.exec(line.text) ?? [];
    if (!port) section.refuse(key, 'is no pin; expected one such as port:PD00<2><0><default><default>');
    const pin = `${port.toUpperCase()}${Number(number)}`;
    const name = functionsOf(pin)[isLvds && code === '2' ? 3 : Number(code)] as string | undefined;
    if (name && (!isLvds || /^PD1?\d$/.test(pin))) functions.set(pin, { name, source: line.source });
  }
  return functions.size > 0 || isWhole ? { source: section.source, functions, isComplete: isWhole } : undefined;
}

function nameUnused(section: Section, remarks: Remarks): void {
  const unread = section.unread.filter((key) => !DORMANT.test(key));
  const outside = unread.filter((key) => OUTSIDE_CHIP.test(key));
  for (const key of unread.filter((each) => !outside.includes(each))) {
    const hint = /; did .*/.exec(suggest(key, COMMON_KEYS))?.[0] ?? '';
    const { text, source } = section.values.get(key) ?? { text: '', source: section.source };
    const isIdle = /^(0|0x0+|"default_lcd")$/.test(text);
    if (!isIdle) remarks.add(RULES.keyUnused, `${key} = ${text} was not used${hint}`, source);
  }
  if (outside.length === 0) return;
  const message = `backlight and power are outside the model, so ${listSome(outside)} went unchecked`;
  remarks.add(RULES.keyUnused, message, section.key(outside[0]).source, 'note');
}

export interface FexTraits {
  /** It is for the A31 or a later chip, where `lcd_vt` counts whole lines and some keys have other names. */
  readonly isLater: boolean;
  /** It is a board's whole file, and not an excerpt. */
  readonly isWhole: boolean;
}

export function readFexPanel(section: Section, screen: number, traits: FexTraits, remarks: Remarks): AskedMode {
  const { isLater, isWhole } = traits;
  const code = section.number('lcd_if') ?? INTERFACE.hv;
  if (code > INTERFACE.bridge && !isLater)
    section.refuse('lcd_if', 'is no interface; expected 0 (HV), 1 (i80), 2 (TTL), 3 (LVDS) or 4 (HV to a DSI bridge)');
  if (code >= INTERFACE.bridge) {
    const message = `lcd_if = ${code} is a DSI or eDP panel; only the parallel signal that feeds its bridge is modelled`;
    remarks.add(RULES.keyUnused, message, section.key('lcd_if').source, 'note');
  }
  const isLvds = code === INTERFACE.lvds;
  const [scan, polarity] = polarityOf(section);
  const mode = timingOf(section, scan, isLater, remarks);
  const entry = (index: number): number => section.number(`lcd_gamma_tbl_${index}`, 0xffffff) ?? 0x010101 * index;
  const panel = {
    depth: DEPTHS[section.number('lcd_frm', 2) ?? -1],
    ...polarity,
    floatingPins: section.number('lcd_io_cfg1'),
    swapsRedBlue: section.flag('lcd_swap') ?? section.flag('lcd_rb_swap'),
    gamma: section.flag('lcd_gamma_correction_en') ? sequence(256).map(entry) : undefined,
    ...(isLvds ? lvdsOf(section) : busOf(section, code, isLater)),
  };
  const [width, height] = [section.number('lcd_width'), section.number('lcd_height')];
  const pins = pinsOf(section, isLvds, isWhole);
  nameUnused(section, remarks);
  const sizeMm = width && height ? { width, height } : undefined;
  return { ...mode, output: isLvds ? 'lvds' : 'lcd', screen, panel, pins, sizeMm };
}
