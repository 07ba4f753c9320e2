/** Reads the display's arguments from a kernel command line, a U-Boot environment, uEnv.txt or armbianEnv.txt. */
import { InputError, locate } from '../../core/errors.ts';
import { isModeName } from '../../core/standard-modes.ts';
import { quote, suggest } from '../../core/text.ts';
import { DESCRIPTION_RULES as RULES, type Remarks } from '../rules.ts';
import type { AskedMode, Line, OutputKind } from '../statement.ts';
import { anyMode, namedMode, televisionMode } from '../timing.ts';
import { OUTPUT_TYPE, vendorMode } from './vendor-modes.ts';

const ARGUMENT =
  /(?<![\w.-])(?:(video|disp_mode|disp\.screen[01]_output_(?:mode|type)|(?:drm|drm_kms_helper)\.edid_firmware)=|setenv (disp_mode) |(?=sunxi:))["']?([^\s"';]+)/gi;
const CONNECTORS: Readonly<Partial<Record<string, OutputKind>>> = {
  'hdmi-a': 'hdmi',
  'dvi-d': 'dvi',
  'dvi-i': 'dvi',
  vga: 'vga',
  composite: 'composite',
  svideo: 'svideo',
  component: 'ypbpr',
  lvds: 'lvds',
  dpi: 'lcd',
  unknown: 'lcd',
};
/** Linux's Documentation/fb/modedb.rst. */
const KERNEL_MODE = /^(?:(\d+x\d+)(M?R?)(i?)(?:-\d+)?(?:@(\d+))?([im]*))?([eDd]?)$/;
const MONITORS = 'none dvi hdmi lcd vga composite-pal composite-ntsc composite-pal-m composite-pal-nc'.split(' ');

interface Argument extends Line {
  readonly name: string;
}

function argumentsIn(lines: readonly Line[]): Argument[] {
  const found = lines
    .filter(({ text }) => !text.startsWith('#'))
    .flatMap(({ text, source }) =>
      [...text.matchAll(ARGUMENT)].map(([, assigned, set, value]) => ({
        name: (assigned ?? set ?? 'video-mode').toLowerCase(),
        text: value,
        source,
      })),
    );
  // A boot script passes a variable on, and the variable's own line has the value.
  return found.filter(({ text }) => !text.includes('$'));
}

export function hasArguments(lines: readonly Line[]): boolean {
  return argumentsIn(lines).length > 0;
}

function kernelMode({ text, source }: Argument, remarks: Remarks): AskedMode | undefined {
  const [, connector, rest] = /^(?:([^:]*):)?(.*)$/.exec(text) ?? [];
  const output = CONNECTORS[connector?.toLowerCase().replace(/-\d+$/, '') ?? ''];
  if (connector !== undefined && typeof output !== 'string') {
    const message = `video=${text} has no effect, as the A20 has no connector ${quote(connector)}; its HDMI is HDMI-A-1`;
    return void remarks.add(RULES.keyUnused, message, source);
  }
  const [spelled, ...options] = rest.split(',');
  const standard = options.find((option) => option.startsWith('tv_mode='));
  const unused = options.filter((option) => option !== standard);
  if (unused.length > 0) remarks.add(RULES.keyUnused, `of video=, ${unused.join(' and ')} was not used`, source);
  const television = televisionMode(standard?.split('=')[1].replace(/-n$/i, '-nc') ?? spelled, source);
  if (television) return { ...television, output: output ?? 'composite' };
  if (standard) remarks.add(RULES.keyUnused, `the TV encoder has no ${standard}`, source);

  const match = KERNEL_MODE.exec(spelled);
  if (!match) {
    const reason = `Linux cannot read the mode ${quote(spelled)}; expected one such as video=HDMI-A-1:1280x720@60`;
    throw new InputError(reason);
  }
  const [, size, blanking, early, rate, flags, force] = match;
  if (force === 'd') return void remarks.add(RULES.noDisplay, `video=${text} turns that output off`, source, 'note');
  if (!size) return output && anyMode(output, source);
  if (flags.includes('m')) remarks.add(RULES.keyUnused, 'of video=, the margins (m) were not used', source);
  const name = `${size}${blanking}${early || flags.includes('i') ? 'i' : ''}${rate ? `@${rate}` : ''}`;
  return { ...namedMode(name, source, remarks, 'GTF'), output };
}

function uBootMode({ text, source }: Argument, remarks: Remarks): AskedMode | undefined {
  const parts = text.slice('sunxi:'.length).toLowerCase().split(',');
  const [, size, rate = '60'] = /^(\d+x\d+)(?:-\d+)?(?:@(\d+))?$/.exec(parts[0]) ?? [];
  const options = new Map(parts.slice(size ? 1 : 0).map((part) => [part.split('=')[0], part.split('=').at(1)]));
  const monitor = options.get('monitor');
  if (monitor !== undefined && !MONITORS.includes(monitor))
    throw new InputError(`U-Boot knows no monitor=${monitor}${suggest(monitor, MONITORS)}`);
  const unused = [...options.keys()].filter((key) => !['monitor', 'hpd', 'hpd_delay', 'edid'].includes(key));
  if (unused.length > 0) remarks.add(RULES.keyUnused, `of video-mode, ${unused.join(' and ')} was not used`, source);
  if (monitor === 'none') return void remarks.add(RULES.noDisplay, 'monitor=none turns the display off', source);
  const television = televisionMode(monitor ?? '', source);
  if (television) return television;

  const output = (['lcd', 'hdmi', 'dvi', 'vga'] as const).find((kind) => kind === monitor);
  if (output === 'lcd')
    remarks.add(RULES.incomplete, "with monitor=lcd, U-Boot takes the timing from its defconfig's mode", source);
  else if (output !== 'vga' && options.get('edid') !== '0')
    remarks.add(RULES.incomplete, "without edid=0, U-Boot prefers the mode in the monitor's EDID", source);
  // U-Boot calls LVDS `lcd` too.
  const alsoOn = output === 'lcd' ? (['lvds'] as const) : [];
  return { ...namedMode(`${size ?? '1024x768'}@${rate}`, source, remarks), output, alsoOn };
}

/** `EDID:1280x720p60`, `1280x720p60` or a code. */
function legacyMode(argument: Argument, all: readonly Argument[], remarks: Remarks): AskedMode {
  const { name, text, source } = argument;
  const screen = Number(name.includes('screen1'));
  const type = Number(
    all.findLast((each) => each.name === `disp.screen${screen}_output_type`)?.text ?? OUTPUT_TYPE.hdmi,
  );
  const output = ({ 1: 'lcd', 2: 'ypbpr', 3: 'hdmi', 4: 'vga' } as const)[type];
  if (!output) throw new InputError(`disp.screen${screen}_output_type must be from 1 to 4 for a picture`);
  const spelled = text.replace(/^EDID:?/i, '');
  if (spelled === '') return { ...anyMode(output, source), screen };
  if (spelled !== text)
    remarks.add(RULES.incomplete, `the driver takes ${spelled} only if it cannot read the monitor's EDID`, source);
  if (/^\d+$/.test(spelled) && output !== 'lcd')
    return { ...vendorMode(type, Number(spelled), argument, remarks), screen };
  const mode =
    televisionMode(spelled, source) ?? (isModeName(spelled) && { ...namedMode(spelled, source, remarks), output });
  if (mode) return { ...mode, screen };
  throw new InputError(`expected a mode such as 1280x720p60 for ${name}, found ${quote(text)}`);
}

/** Of two arguments for one output, the later counts. Those of the kernel come before U-Boot's. */
export function readArguments(lines: readonly Line[], remarks: Remarks): AskedMode[] {
  const all = argumentsIn(lines);
  const target = ({ name, text }: Argument): string =>
    name === 'video' ? text.slice(0, text.indexOf(':') + 1) : name.replace('disp_mode', 'disp.screen0_output_mode');
  const latest = [...new Map(all.map((argument) => [target(argument), argument])).values()];
  latest.sort((a, b) => Number(a.name === 'video-mode') - Number(b.name === 'video-mode'));
  return latest.flatMap((argument) => {
    const { name, text, source } = argument;
    try {
      if (name === 'video') return kernelMode(argument, remarks) ?? [];
      if (name === 'video-mode') return uBootMode(argument, remarks) ?? [];
      if (name.endsWith('mode')) return legacyMode(argument, all, remarks);
      if (name.endsWith('firmware'))
        remarks.add(
          RULES.keyUnused,
          `${name} replaces the monitor's EDID; give the file ${quote(text)} itself`,
          source,
        );
      return [];
    } catch (error) {
      throw locate(error, source);
    }
  });
}
