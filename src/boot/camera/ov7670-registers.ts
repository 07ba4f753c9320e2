/** The OV7670's registers, as far as they shape its signal. Names are the data sheet's. */
import { YUV_ORDERS, type SignalFormat } from '../../capture/signal.ts';
import type { Size } from '../../pixel/graph.ts';
import type { I2cTarget } from './twi.ts';

export const OV7670_ADDRESS = 0x21;

// prettier-ignore
const AT = {
  VREF: 0x03, PID: 0x0a, VER: 0x0b, COM3: 0x0c, CLKRC: 0x11, COM7: 0x12, COM10: 0x15, HSTART: 0x17, HSTOP: 0x18,
  VSTRT: 0x19, VSTOP: 0x1a, MIDH: 0x1c, MIDL: 0x1d, MVFP: 0x1e, HREF: 0x32, TSLB: 0x3a, COM13: 0x3d, DBLV: 0x6b,
  XSC: 0x70, YSC: 0x71, DCWCTR: 0x72, RGB444: 0x8c,
};
type Name = keyof typeof AT;

const IDENTITY: Partial<Record<Name, number>> = { PID: 0x76, VER: 0x73, MIDH: 0x7f, MIDL: 0xa2 };
// prettier-ignore
const RESET: Partial<Record<Name, number>> = {
  ...IDENTITY, CLKRC: 0x80, HSTART: 0x11, HSTOP: 0x61, VSTRT: 0x03, VSTOP: 0x7b, MVFP: 0x01, HREF: 0x80, TSLB: 0x0d,
  COM13: 0x88, DBLV: 0x0a, XSC: 0x3a, YSC: 0x35, DCWCTR: 0x11,
};

const COM7 = { reset: 0x80, cif: 0x20, qvga: 0x10, qcif: 0x08, rgb: 0x04, bayer: 0x01 };
const COM3 = { zoom: 0x08, downsample: 0x04 };
const COM10 = { clockReversed: 0x10, hrefReversed: 0x08, vsyncNegative: 0x02 };
/** Pixel times in a line and lines in a frame, blanking included. A window may wrap round the end of either. */
const TOTAL = { width: 784, height: 510 };
const CIF = { width: 352, share: 288 / 480 };
const ZOOM_UNIT = 0x20;
const PLL_FACTORS = [1, 4, 6, 8];
/** With a 24 MHz clock at the input and the same inside. */
const FULL_RATE = 30;

export interface SensorOutput extends Size {
  readonly signal: SignalFormat;
  /** RGB takes two bytes a pixel, as YUV does, and `signal` has no name for it. */
  readonly rgb?: 'RGB565' | 'RGB444';
  readonly isMirrored: boolean;
  readonly isFlipped: boolean;
  readonly framesPerSecond: number;
}

export class Ov7670Registers implements I2cTarget {
  readonly address = OV7670_ADDRESS;
  readonly #values = new Uint8Array(256);
  #pointer = 0;

  constructor() {
    this.#restore(RESET);
  }

  /** The first byte of a write names the register that later bytes and reads are about. */
  receive(byte: number, index: number): void {
    if (index === 0) return void (this.#pointer = byte);
    const isReset = this.#pointer === AT.COM7 && (byte & COM7.reset) !== 0;
    if (isReset) this.#values.fill(0);
    else this.#values[this.#pointer] = byte;
    this.#restore(isReset ? RESET : IDENTITY);
  }

  send(): number {
    return this.#values[this.#pointer];
  }

  get output(): SensorOutput {
    const isBayer = this.#has('COM7', COM7.bayer);
    const isRgb = !isBayer && this.#has('COM7', COM7.rgb);
    const order = YUV_ORDERS[2 * Number(this.#has('TSLB', 0x08)) + Number(this.#has('COM13', 0x01))];
    return {
      ...this.#size,
      signal: {
        format: isBayer ? 'BGGR' : isRgb ? 'YUYV' : order,
        href: this.#has('COM10', COM10.hrefReversed) ? 'low' : 'high',
        // VSYNC is a pulse between frames, so data is valid at its other level.
        vref: this.#has('COM10', COM10.vsyncNegative) ? 'high' : 'low',
        edge: this.#has('COM10', COM10.clockReversed) ? 'falling' : 'rising',
        ...({ bits: 8, sync: 'separate', channels: 1, field: 'high', scan: 'progressive' } as const),
      },
      rgb: isRgb ? (this.#has('RGB444', 0x02) ? 'RGB444' : 'RGB565') : undefined,
      isMirrored: this.#has('MVFP', 0x20),
      isFlipped: this.#has('MVFP', 0x10),
      framesPerSecond: this.#rate,
    };
  }

  /** The window, less what the preset in COM7 or the scaler takes. It gives each size that Linux's driver claims. */
  get #size(): Size {
    const [across, down] = [this.#get('HREF'), this.#get('VREF')];
    const span = (start: number, stop: number, total: number): number => (stop - start + 3 * total) % total;
    let width = span(
      (this.#get('HSTART') << 3) | (across & 7),
      (this.#get('HSTOP') << 3) | ((across >> 3) & 7),
      TOTAL.width,
    );
    let height = span(
      (this.#get('VSTRT') << 2) | (down & 3),
      (this.#get('VSTOP') << 2) | ((down >> 2) & 3),
      TOTAL.height,
    );
    if (this.#has('COM7', COM7.cif)) [width, height] = [width / 2, height * CIF.share];
    else if (this.#has('COM7', COM7.qvga)) [width, height] = [width / 2, height / 2];
    else if (this.#has('COM7', COM7.qcif)) [width, height] = [width / 4, (height * CIF.share) / 2];
    else {
      const zoom = (name: Name): number => ZOOM_UNIT / Math.max(ZOOM_UNIT, this.#get(name) & 0x7f);
      if (this.#has('COM3', COM3.zoom)) [width, height] = [width * zoom('XSC'), height * zoom('YSC')];
      // Linux gets 144 lines from a window of CIF's width that is halved both ways; how the sensor does that is not documented.
      else if (this.#has('COM3', COM3.downsample) && width === CIF.width) height *= CIF.share;
      if (this.#has('COM3', COM3.downsample))
        [width, height] = [width >> (this.#get('DCWCTR') & 3), height >> ((this.#get('DCWCTR') >> 4) & 3)];
    }
    return { width: Math.max(2, width & ~1), height: Math.max(1, Math.floor(height)) };
  }

  get #rate(): number {
    const divisor = this.#has('CLKRC', 0x40) ? 1 : 2 * ((this.#get('CLKRC') & 0x3f) + 1);
    return FULL_RATE * Math.min(1, PLL_FACTORS[this.#get('DBLV') >> 6] / divisor);
  }

  #get(name: Name): number {
    return this.#values[AT[name]];
  }

  #has(name: Name, bits: number): boolean {
    return (this.#get(name) & bits) !== 0;
  }

  #restore(values: Partial<Record<Name, number>>): void {
    for (const [name, value] of Object.entries(values)) this.#values[AT[name as Name]] = value;
  }
}
