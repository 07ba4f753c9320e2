/** Adds the sensor to a board's device tree. */
import { InputError } from '../../core/errors.ts';
import type { TreeNode } from '../linux/device-tree.ts';
import { OV7670_ADDRESS } from './ov7670-registers.ts';
import { TWI1 } from './twi.ts';

/** They are loaded if the kernel has them as modules. */
export const CAMERA_MODULES = ['i2c_mv64xxx', 'ov7670', 'sun4i_csi'];

const COMPATIBLE = 'ovti,ov7670';
const BASES = { csi: 0x01c09000, clocks: 0x01c20000, pins: 0x01c20800, bus: TWI1.base };
/** CLK_CSI0 of the clock controller's binding: the sensor's master clock. */
const MASTER_CLOCK = 158;
const PINS = {
  csi0: ['PE0', 'PE1', 'PE2', 'PE3', 'PE4', 'PE5', 'PE6', 'PE7', 'PE8', 'PE9', 'PE10', 'PE11'],
  i2c1: ['PB18', 'PB19'],
};
const BUS = { 'bus-width': 8, 'vsync-active': 0, 'pclk-sample': 1, 'data-active': 1 };
/**
 * Both ends mean that data is valid while HREF is high. The sensor's driver takes `hsync-active` as the level of HREF
 * itself, and the CSI's driver as that of a sync pulse between the lines.
 */
const HSYNC_ACTIVE = { sensor: 1, csi: 0 };

/** A tree that has this sensor on TWI1 already keeps its own wiring, so that it can be tested. */
export function attachCamera(root: TreeNode): void {
  const deviceAt = (base: number): TreeNode => {
    const device = root.all.find((node) => node.cell('reg') === base);
    if (device) return device;
    throw new InputError(`--camera needs a node at 0x${base.toString(16)}, which the device tree lacks`);
  };
  const [csi, bus] = [deviceAt(BASES.csi), deviceAt(BASES.bus)];
  bus.set({ status: 'okay' });
  bus.children = bus.children.filter((child) => child.strings('compatible').includes(COMPATIBLE));
  if (bus.children.length > 0) return;

  const handleOf = (node: TreeNode): number => {
    const phandle = node.cell('phandle') ?? 1 + Math.max(0, ...root.all.map((each) => each.cell('phandle') ?? 0));
    node.set({ phandle });
    return phandle;
  };
  const usePins = (device: TreeNode, name: keyof typeof PINS): void => {
    const group = deviceAt(BASES.pins)
      .child(`a20sim-${name}-pins`)
      .set({ pins: PINS[name].join('\0'), function: name });
    device.set({ status: 'okay', 'pinctrl-names': 'default', 'pinctrl-0': handleOf(group) });
  };
  usePins(bus, 'i2c1');
  usePins(csi, 'csi0');
  const clocks = [handleOf(deviceAt(BASES.clocks)), MASTER_CLOCK];
  const sensor = bus.child(`camera@${OV7670_ADDRESS.toString(16)}`);
  sensor.set({ compatible: COMPATIBLE, reg: OV7670_ADDRESS, clocks, 'clock-names': 'xclk' });
  csi.children = [];
  const [output, input] = [sensor, csi].map((device) => device.child('port').child('endpoint').set(BUS));
  output.set({ 'hsync-active': HSYNC_ACTIVE.sensor, 'remote-endpoint': handleOf(input) });
  input.set({ 'hsync-active': HSYNC_ACTIVE.csi, 'remote-endpoint': handleOf(output) });
}
