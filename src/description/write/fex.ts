/** Writes the display's sections of the vendor's board file. */
import { sequence } from '../../core/integers.ts';
import { nameOfMode } from '../../core/mode.ts';
import { encode } from '../../core/registers.ts';
import { hex } from '../../core/text.ts';
import { functionsOf } from '../../pio/functions.ts';
import { TCON } from '../../tcon/registers.ts';
import { BUS_KEYS, DEPTHS, INTERFACE, PACKED_KEYS, PIN_KEYS } from '../read/fex-panel.ts';
import { findVendorMode, OUTPUT_TYPE, VENDOR_MODE_CODES } from '../read/vendor-modes.ts';
import { Remarks } from '../rules.ts';
import { isHdmiOutput, isPanelOutput, type AskedMode, type AskedPanel } from '../statement.ts';
import { pinsFor } from './pins.ts';

type Values = Readonly<Record<string, string | number | undefined>>;

function section(name: string, values: Values): string[] {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return ['', `[${name}]`, ...given.map(([key, value]) => `${key} = ${value}`)];
}

function typeOf({ output }: AskedMode): number {
  if (isPanelOutput(output)) return OUTPUT_TYPE.lcd;
  return isHdmiOutput(output) ? OUTPUT_TYPE.hdmi : output === 'vga' ? OUTPUT_TYPE.vga : OUTPUT_TYPE.tv;
}

/** The number that the vendor driver has for a mode on a monitor or a TV, if it has one. */
export function vendorCodeOf(mode: AskedMode): number | undefined {
  const { timing, output, source, colourSystem } = mode;
  const fits = sequence(VENDOR_MODE_CODES).flatMap((code) => {
    const listed = findVendorMode(typeOf(mode), code, source, new Remarks());
    const isSame =
      listed?.output === (output === 'dvi' ? 'hdmi' : output) &&
      (output === 'ypbpr' || (colourSystem ?? listed?.colourSystem) === listed?.colourSystem);
    return listed && isSame && nameOfMode(listed.timing) === nameOfMode(timing)
      ? { code, total: listed.timing.htotal }
      : [];
  });
  return (fits.find(({ total }) => total === timing.htotal) ?? fits.at(0))?.code;
}

function busValues({ bus = 'parallel', busFields = {} }: AskedPanel): Values {
  const fields = Object.entries(BUS_KEYS[bus]).map(([key, name]) => [key, busFields[name] ?? 0] as const);
  const packed = PACKED_KEYS[bus];
  if (bus === 'i80' || bus === 'TTL')
    return { lcd_if: bus === 'i80' ? INTERFACE.i80 : INTERFACE.ttl, ...Object.fromEntries(fields) };
  if (!packed) return { lcd_if: INTERFACE.hv, lcd_hv_if: 0 };
  const serial = { lcd_hv_if: 1, lcd_hv_smode: Number(bus === 'CCIR656'), [packed]: 4 * fields[0][1] + fields[1][1] };
  return { lcd_if: INTERFACE.hv, ...serial };
}

function lvdsValues({
  dualLink = false,
  jeida = false,
  depth,
  lvds18Bit = depth === 18,
  crossedPairs = false,
}: AskedPanel): Values {
  return {
    lcd_if: INTERFACE.lvds,
    lcd_lvds_ch: Number(dualLink),
    lcd_lvds_mode: Number(jeida),
    lcd_lvds_bitwidth: Number(lvds18Bit),
    lcd_lvds_io_cross: Number(crossedPairs),
  };
}

function pinValues(mode: AskedMode): Values {
  const entries = [...pinsFor(mode)].map(([pin, use]) => {
    const [port, number] = [pin.slice(0, 2), pin.slice(2)];
    const code = Object.entries(functionsOf(pin)).find(([, name]) => name === use)?.[0];
    return [
      PIN_KEYS[Number(number)] ?? 'lcdd0',
      `port:${port}${number.padStart(2, '0')}<${code}><0><default><default>`,
    ];
  });
  return Object.fromEntries(entries);
}

function panelValues(mode: AskedMode): Values {
  const { timing, output, panel = {}, sizeMm } = mode;
  const [hsync, vsync] = [timing.hsyncEnd - timing.hsyncStart, timing.vsyncEnd - timing.vsyncStart];
  const polarity = encode(TCON.TCON0_IO_POL, {
    DCLK_SEL: panel.clockPhase ?? 0,
    IO3_INV: Number(panel.deLow === true),
    IO2_INV: Number(panel.drivesOnFallingEdge === true),
    IO1_INV: Number(timing.hsyncHigh === true),
    IO0_INV: Number(timing.vsyncHigh === true),
    DATA_INV: panel.invertedData ?? 0,
  });
  return {
    lcd_used: 1,
    lcd_x: timing.hdisplay,
    lcd_y: timing.vdisplay,
    lcd_width: sizeMm?.width,
    lcd_height: sizeMm?.height,
    lcd_dclk_freq: Math.max(1, Math.round(timing.clockKHz / 1000)),
    lcd_hbp: timing.htotal - timing.hsyncStart,
    lcd_ht: timing.htotal,
    lcd_vbp: timing.vtotal - timing.vsyncStart,
    lcd_vt: 2 * timing.vtotal,
    // The community's kernel reads the first pair, and Allwinner's the second.
    ...{ lcd_hv_hspw: hsync, lcd_hv_vspw: vsync, lcd_hspw: hsync, lcd_vspw: vsync },
    ...(output === 'lvds' ? lvdsValues(panel) : busValues(panel)),
    lcd_frm: DEPTHS.indexOf(panel.depth ?? 24),
    lcd_io_cfg0: hex(polarity),
    lcd_io_cfg1: panel.floatingPins ? hex(panel.floatingPins) : undefined,
    lcd_swap: panel.swapsRedBlue ? 1 : undefined,
    lcd_gamma_correction_en: Number(panel.gamma !== undefined),
    ...Object.fromEntries((panel.gamma ?? []).map((entry, index) => [`lcd_gamma_tbl_${index}`, hex(entry)])),
    ...pinValues(mode),
  };
}

export function writeFex(mode: AskedMode): string[] {
  const { screen = 0, output, dacs } = mode;
  const isPanel = isPanelOutput(output);
  return [
    ...section('disp_init', {
      disp_init_enable: 1,
      disp_mode: screen,
      [`screen${screen}_output_type`]: typeOf(mode),
      [`screen${screen}_output_mode`]: isPanel ? 0 : vendorCodeOf(mode),
    }),
    ...(isPanel ? section(`lcd${screen}_para`, panelValues(mode)) : []),
    ...(isHdmiOutput(output) ? section('hdmi_para', { hdmi_used: 1 }) : []),
    ...(dacs
      ? section('tv_out_dac_para', {
          dac_used: 1,
          ...Object.fromEntries(dacs.map((signal, dac) => [`dac${dac}_src`, signal])),
        })
      : []),
  ];
}
