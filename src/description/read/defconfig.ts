/** Reads the display's settings from U-Boot's defconfig or .config. The defaults are those of its Kconfig. */
import { InputError } from '../../core/errors.ts';
import { listSome, quote } from '../../core/text.ts';
import { chipNamedIn } from '../chips.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError, type Remarks } from '../rules.ts';
import type { AskedMode, Line, OutputKind } from '../statement.ts';
import { anyMode } from '../timing.ts';
import { readArguments } from './arguments.ts';
import type { Reading } from './reading.ts';
import { readUBootMode } from './u-boot-mode.ts';

const SETTING = /^(?:CONFIG_(\w+) ?= ?(.*)|# ?CONFIG_(\w+) is not set)$/;
const LVDS = ['VIDEO_LCD_PANEL_LVDS', 'VIDEO_LCD_IF_LVDS', 'VIDEO_LCD_PANEL_HITACHI_TX18D42VM'];
const DEFAULT_PHASE = 1;
const USED = /^VIDEO_(LCD_(MODE|DCLK_PHASE|(PANEL|IF)_(LVDS|PARALLEL))|VGA|VGA_VIA_LCD)$/;
/** Each has a chip behind the TCON, which U-Boot sets up over SPI or I2C. */
const BRIDGES = /^VIDEO_LCD_(PANEL_(MIPI|EDP|HITACHI)|TL059WV5C0)/;
const OUTSIDE_CHIP = /^VIDEO_(LCD_(POWER|RESET|BL_|SPI_|SSD2828|ANX9804|HITACHI|PANEL_I2C)|VGA_EXTERNAL_DAC_EN)/;

class Config {
  readonly settings = new Map<string, Line>();

  constructor(lines: readonly Line[]) {
    for (const { text, source } of lines) {
      const [, name, value = 'n', unset] = SETTING.exec(text) ?? [];
      if (name ?? unset) this.settings.set(name ?? unset, { text: value.replace(/^"(.*)"$/, '$1'), source });
    }
  }

  /** The line of a setting that is on, or has a value. */
  on(name: string): Line | undefined {
    const line = this.settings.get(name);
    return line?.text === 'n' || line?.text === '' ? undefined : line;
  }

  matching(pattern: RegExp): string[] {
    return [...this.settings.keys()].filter((name) => pattern.test(name) && this.on(name));
  }
}

export function isDefconfig(lines: readonly Line[]): boolean {
  return lines.some(({ text }) => SETTING.test(text));
}

function clockPhaseOf(config: Config): number | undefined {
  const line = config.on('VIDEO_LCD_DCLK_PHASE');
  if (!line || /^[012]$/.test(line.text)) return line && Number(line.text);
  const reason = `CONFIG_VIDEO_LCD_DCLK_PHASE is ${quote(line.text)}; the A20 has the phases 0, 1 and 2`;
  throw new DescriptionError(RULES.value, reason, line.source);
}

/** In an excerpt, a setting that is not shown is unknown. In a whole file it has its default. */
function panelOf(config: Config, isWhole: boolean, remarks: Remarks): AskedMode[] {
  const line = config.on('VIDEO_LCD_MODE');
  if (!line) return [];
  const mode = readUBootMode(line, remarks);
  if (!mode)
    throw new InputError(`expected x:800,y:480,... in CONFIG_VIDEO_LCD_MODE, found ${quote(line.text)}`, line.source);
  const isLvds = LVDS.some((name) => config.on(name));
  const isParallel = isWhole || config.matching(/^VIDEO_LCD_(PANEL|IF)_PARALLEL$/).length > 0;
  const panel = {
    ...mode.panel,
    clockPhase: clockPhaseOf(config) ?? (isWhole ? DEFAULT_PHASE : undefined),
    ...(isWhole && { deLow: false, drivesOnFallingEdge: false, bus: 'parallel' as const }),
    ...(isLvds && { dualLink: false, jeida: false, lvds18Bit: mode.panel?.depth === 18 }),
  };
  return [{ ...mode, output: isLvds ? 'lvds' : isParallel ? 'lcd' : undefined, panel }];
}

function monitorsOf(config: Config, chip: Line & { readonly name?: string }): AskedMode[] {
  const hasHdmi = /^A(10|20|31)$/.test(chip.name ?? '') && !config.settings.has('VIDEO_HDMI');
  const outputs: [OutputKind, Line | undefined][] = [
    ['hdmi', hasHdmi ? chip : config.on('VIDEO_HDMI')],
    ['vga', config.on('VIDEO_VGA') ?? config.on('VIDEO_VGA_VIA_LCD')],
    ['composite', config.on('VIDEO_COMPOSITE')],
  ];
  return outputs.flatMap(([output, line]) => (line ? anyMode(output, line.source) : []));
}

function nameUnused(config: Config, remarks: Remarks): void {
  const names = config.matching(/^VIDEO_(LCD|VGA)_/).filter((name) => !USED.test(name));
  const sourceOf = (name: string): Line['source'] | undefined => config.on(name)?.source;
  const outside = names.filter((name) => OUTSIDE_CHIP.test(name));
  for (const name of names.filter((each) => !outside.includes(each))) {
    if (BRIDGES.test(name)) {
      const message = `CONFIG_${name} also sets up a chip behind the TCON, which is not modelled`;
      remarks.add(RULES.keyUnused, message, sourceOf(name), 'note');
    } else remarks.add(RULES.keyUnused, `CONFIG_${name} is not a setting that a20sim can use`, sourceOf(name));
  }
  if (outside.length === 0) return;
  const message = `backlight and power are outside the model, so ${listSome(outside)} went unchecked`;
  remarks.add(RULES.keyUnused, message, sourceOf(outside[0]), 'note');
}

export function readDefconfig(lines: readonly Line[], remarks: Remarks): Reading {
  const config = new Config(lines);
  const stated = readArguments(lines, remarks);
  if (config.matching(/^(DRM|MMU|FB_SUNXI|SYSVIPC)$/).length > 0 && !config.on('VIDEO_LCD_MODE')) {
    if (stated.length > 0) return { modes: stated };
    throw new InputError("this is Linux's configuration, which holds no mode; give the device tree", lines[0].source);
  }
  const machine = config.matching(/^MACH_SUN/).sort((a, b) => b.length - a.length)[0] as string | undefined;
  const line = config.on(machine ?? 'ARCH_SUNXI');
  const name = machine && chipNamedIn(machine);
  const chip = name && line ? { name, evidence: `CONFIG_${machine}`, source: line.source } : undefined;
  const switchedOff = ['VIDEO_SUNXI', 'VIDEO'].find((each) => config.settings.get(each)?.text === 'n');
  const panels = panelOf(config, line !== undefined, remarks);
  if (switchedOff && panels.length > 0)
    remarks.add(RULES.disabled, `CONFIG_${switchedOff} is not set`, config.settings.get(switchedOff)?.source);
  nameUnused(config, remarks);
  const monitors = line && !switchedOff ? monitorsOf(config, { ...line, name }) : [];
  const dramMHz = Number(config.on('DRAM_CLK')?.text) || undefined;
  return { modes: [...panels, ...stated, ...monitors], chip, dramMHz };
}
