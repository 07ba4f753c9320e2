import { describe, expect, it } from 'vitest';
import { stillSubject } from '../../devices/camera/subjects.ts';
import { Ov7670 } from './ov7670.ts';
import { Twi, TWI1 } from './twi.ts';

/** Two halves of different colours, as planes of Y, U and V. */
const HALVES = { width: 2, height: 1, format: 'YUV444', data: Uint8Array.of(50, 60, 100, 110, 200, 210) };

/** Talks to the sensor as a driver does: it writes the control register, and reads the status that follows. */
function connect() {
  const camera = new Ov7670(stillSubject(HALVES));
  const twi = new Twi(TWI1, camera.registers);
  const step = (control, data?) => {
    if (data !== undefined) twi.write(0x08, data);
    twi.write(0x0c, 0xc0 | control);
    return twi.read(0x10);
  };
  const send = (...bytes) => [step(0x20), ...bytes.map((byte) => step(0, byte)), step(0x10)];
  const set = (values) => Object.entries(values).forEach(([at, value]) => send(0x42, Number(at), value));
  const get = (at) => (send(0x42, at), step(0x20), step(0, 0x43), step(0), step(0x10), twi.read(0x08));
  return { camera, twi, step, send, set, get };
}

function firstLine({ data, spans }) {
  const index = spans.findIndex(({ href }) => href);
  const start = spans.slice(0, index).reduce((sum, { clocks }) => sum + clocks, 0);
  return [...data.subarray(start, start + spans[index].clocks)];
}

describe('TWI1', () => {
  it('acknowledges only the sensor, and interrupts after each step', () => {
    const { send, step, twi } = connect();
    expect(send(0x42, 0x11, 0x01)).toEqual([0x08, 0x18, 0x28, 0x28, 0xf8]);
    expect(twi.isInterrupting).toBe(false);
    expect(send(0x44)).toEqual([0x08, 0x20, 0xf8]);
    expect([step(0x20), step(0x20), step(0, 0x43), step(0x04), step(0)]).toEqual([0x08, 0x10, 0x40, 0x50, 0x58]);
    expect(twi.isInterrupting).toBe(true);
  });
});

describe('the OV7670', () => {
  it('keeps its identity, and forgets the rest at a reset', () => {
    const { set, get } = connect();
    set({ 0x0a: 0, 0x55: 7 });
    expect([0x0a, 0x0b, 0x1c, 0x1d, 0x55].map(get)).toEqual([0x76, 0x73, 0x7f, 0xa2, 7]);
    set({ 0x12: 0x80 });
    expect([0x12, 0x55].map(get)).toEqual([0, 0]);
  });

  it.each([
    [0x00, 0x00, [50, 100, 50, 200]],
    [0x00, 0x01, [50, 200, 50, 100]],
    [0x08, 0x00, [100, 50, 200, 50]],
    [0x08, 0x01, [200, 50, 100, 50]],
  ])('orders its bytes by TSLB %d and COM13 %d', (tslb, com13, bytes) => {
    const { camera, set } = connect();
    set({ 0x3a: tslb, 0x3d: com13 });
    expect(firstLine(camera.next()).slice(0, 4)).toEqual(bytes);
  });

  it('mirrors, and packs RGB565', () => {
    const { camera, set } = connect();
    set({ 0x3a: 0, 0x1e: 0x20 });
    expect(firstLine(camera.next()).slice(0, 4)).toEqual([60, 110, 60, 210]);
    // By BT.601, Y 60, U 110 and V 210 are R 182, G 0 and B 15.
    set({ 0x12: 0x04 });
    expect(firstLine(camera.next()).slice(0, 2)).toEqual([0x01, 0xb0]);
  });

  it.each([
    [{}, 640, 480],
    [{ 0x12: 0x10 }, 320, 240],
    [{ 0x17: 0x13, 0x18: 0x01, 0x32: 0x36, 0x1a: 0x3f }, 640, 240],
    [{ 0x0c: 0x04, 0x72: 0x22 }, 160, 120],
    [{ 0x0c: 0x0c }, 176, 144],
  ])('with %j sends %dx%d', (values, width, height) => {
    const { camera, set } = connect();
    set(values);
    const frame = camera.next();
    expect([firstLine(frame).length / 2, frame.spans.filter(({ href }) => href).length]).toEqual([width, height]);
  });

  it.each([
    [0x00, { href: false, vref: true }, 'rising'],
    [0x1a, { href: true, vref: false }, 'falling'],
  ])('takes its polarities from COM10 %d', (com10, blank, edge) => {
    const { camera, set } = connect();
    set({ 0x15: com10 });
    expect(camera.next()).toMatchObject({ edge, spans: { 0: blank } });
  });
});
