/** Reads the outputs of the vendor's board file. */
import { InputError } from '../../core/errors.ts';
import { sequence } from '../../core/integers.ts';
import { listSome } from '../../core/text.ts';
import { chipNamedIn } from '../chips.ts';
import { DESCRIPTION_RULES as RULES, type Remarks } from '../rules.ts';
import { isTvOutput, type AskedMode } from '../statement.ts';
import { readFexPanel, type FexTraits } from './fex-panel.ts';
import type { Section, Sections } from './fex-sections.ts';
import type { Reading } from './reading.ts';
import { OUTPUT_TYPE, vendorMode } from './vendor-modes.ts';

const LATER_KEYS = /^(lcd_(lvds_(if|colordepth)|hv_(clk_phase|sync_polarity)|io_phase)|dram_(mr0|para1))$/;
/** The codes in `dacN_src` that each output needs. */
const DAC_SIGNALS = { composite: [0], svideo: [1, 2], ypbpr: [4, 5, 6], vga: [4, 5, 6] };
const NO_SIGNAL = 7;

function chipOf(sections: Sections): Reading['chip'] {
  const all = [...sections.values()];
  const machine = sections.get('product')?.line('machine');
  const model = /(?<![a-z\d])(a10s?|a13|a23|a31s?|a33|a64|h3|v3s|f1c[12]00s)(?![a-z\d])/i.exec(
    machine?.text ?? '',
  )?.[1];
  const name = model && chipNamedIn(`sun8i-${model}`);
  const later = all.flatMap((section) =>
    [...section.values.keys()].filter((key) => LATER_KEYS.test(key)).map((key) => section.key(key)),
  );
  if (name) return { name, evidence: `machine = ${machine?.text}`, source: machine?.source };
  const [key] = later;
  return key && { name: 'A31, A33 or a later chip', evidence: `only their files have ${key.name}`, source: key.source };
}

function dacsOf(sections: Sections, { output }: AskedMode, remarks: Remarks): number[] | undefined {
  const section = sections.get('tv_out_dac_para');
  if (!section?.flag('dac_used') || !(isTvOutput(output) || output === 'vga')) return undefined;
  const needed = DAC_SIGNALS[output as keyof typeof DAC_SIGNALS];
  const dacs = sequence(4).map((dac) => section.number(`dac${dac}_src`, NO_SIGNAL) ?? NO_SIGNAL);
  const lacking = needed.filter((signal) => !dacs.includes(signal));
  if (lacking.length === 0) return dacs.map((signal) => (needed.includes(signal) ? signal : NO_SIGNAL));
  const message = `${output} needs a DAC with dacN_src = ${lacking.join(' and ')}, and none has; the usual DACs were taken`;
  return void remarks.add(RULES.value, message, section.source, 'warning');
}

function monitorOf(sections: Sections, init: Section, screen: number, type: number, remarks: Remarks): AskedMode {
  const key = `screen${screen}_output_mode`;
  const mode = vendorMode(type, init.required(key), init.key(key), remarks);
  const hdmi = sections.get('hdmi_para');
  if (mode.output === 'hdmi' && hdmi?.flag('hdmi_used') === false)
    remarks.add(RULES.disabled, `screen ${screen} starts on HDMI, but hdmi_used = 0`, hdmi.key('hdmi_used').source);
  return { ...mode, screen, dacs: dacsOf(sections, mode, remarks) };
}

/** The screens that the driver starts. The modes from 2 on are the ways to share two. */
function startedScreens(init: Section | undefined, remarks: Remarks): number[] {
  if (!init) return [];
  if (init.flag('disp_init_enable') === false) {
    const message = 'disp_init_enable = 0 leaves every screen off until a program starts one';
    remarks.add(RULES.keyUnused, message, init.key('disp_init_enable').source);
  }
  return [[0], [1]][init.number('disp_mode', 4) ?? 0] ?? [0, 1];
}

/** What [disp_init] starts with comes first, then the other panels in use. */
export function readFex(sections: Sections, remarks: Remarks): Reading {
  const [init, chip] = [sections.get('disp_init'), chipOf(sections)];
  const traits: FexTraits = {
    isLater: chip !== undefined && !/^A1[03]/.test(chip.name),
    isWhole: sections.has('dram_para') && sections.has('target'),
  };
  const types = new Map(
    startedScreens(init, remarks).map((screen) => [
      screen,
      init?.number(`screen${screen}_output_type`, OUTPUT_TYPE.vga) ?? 0,
    ]),
  );
  const panelOf = (screen: number): AskedMode[] => {
    const section = sections.get(`lcd${screen}_para`);
    return section && section.flag('lcd_used') !== false ? [readFexPanel(section, screen, traits, remarks)] : [];
  };
  const started = [...types].flatMap(([screen, type]) => {
    if (type === OUTPUT_TYPE.lcd) return panelOf(screen);
    return init && type !== OUTPUT_TYPE.none ? [monitorOf(sections, init, screen, type, remarks)] : [];
  });
  for (const [screen, type] of types) {
    if (type !== OUTPUT_TYPE.lcd || started.some((mode) => mode.screen === screen)) continue;
    const section = sections.get(`lcd${screen}_para`);
    const message = `screen ${screen} starts on its panel, but ${section ? 'lcd_used = 0' : `there is no [lcd${screen}_para]`}`;
    // Boards ship like this, as the other screen still works.
    const severity = started.length > 0 ? 'note' : undefined;
    remarks.add(
      section ? RULES.disabled : RULES.noDisplay,
      message,
      section?.key('lcd_used').source ?? init?.source,
      severity,
    );
  }
  // Many files carry a panel that the board never starts. A fault in it does not keep the rest from working.
  const idle = [0, 1].filter((screen) => types.get(screen) !== OUTPUT_TYPE.lcd);
  const others = idle.flatMap((screen) => {
    try {
      return panelOf(screen);
    } catch (error) {
      if (!(error instanceof InputError) || started.length === 0) throw error;
      remarks.add(
        RULES.value,
        `[lcd${screen}_para] is not started, and was left out: ${error.reason}`,
        error.source,
        'note',
      );
      return [];
    }
  });
  const picture = (init?.unread ?? []).filter((key) => /^(fb|lcd)\d_/.test(key));
  if (picture.length > 0) {
    const message = `one plain XRGB8888 frame buffer is set up, so ${listSome(picture)} went unused`;
    remarks.add(RULES.keyUnused, message, init?.key(picture[0]).source, 'note');
  }
  const dramMHz = Number(sections.get('dram_para')?.line('dram_clk')?.text) || undefined;
  return { modes: [...started, ...others], chip, dramMHz };
}
