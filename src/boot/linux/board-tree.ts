/** Fits a board's device tree to the machine: the video blocks stay as they are, and what is not there is turned off. */
import { DRAM_BASE } from '../../core/dram.ts';
import { InputError } from '../../core/errors.ts';
import type { Range } from '../../core/ranges.ts';
import { CATALOGUE } from '../../soc/catalogue.ts';
import { COUNTER_HZ } from '../machine/cpu.ts';
import { GIC_BASE } from '../machine/gic.ts';
import { UART_BASE } from '../machine/uart.ts';
import type { TreeNode } from './device-tree.ts';

export interface BootSettings {
  readonly dramBytes: number;
  readonly commandLine: string;
  readonly initrd: Range;
}

const PRESENT = new Set([...CATALOGUE.map(({ base }) => base), GIC_BASE, UART_BASE]);
const TCON0 = 0x01c0c000;
/** A driver would wait for ever for the regulators, backlights, DMA channels and I2C buses that these name. */
const ABSENT_SUPPLIER = /-supply$|^(backlight|dmas|dma-names|ddc-i2c-bus|operating-points(-v2)?)$/;
const ABSENT_NODES = /^(memory(@.*)?|thermal-zones|pmu|psci)$/;

function devicesOf(root: TreeNode): TreeNode[] {
  return root.children.filter(({ name }) => /^soc(@|$)/.test(name)).flatMap(({ children }) => children);
}

export function fitToMachine(root: TreeNode, { dramBytes, commandLine, initrd }: BootSettings, name: string): void {
  const compatible = root.strings('compatible');
  if (!compatible.includes('allwinner,sun7i-a20'))
    throw new InputError(`${name} describes ${compatible.at(-1) ?? 'no board'}, not an allwinner,sun7i-a20`);

  for (const device of devicesOf(root)) {
    const address = device.cell('reg');
    if (address === UART_BASE) {
      device.set({ status: 'okay' });
      root.child('aliases').set({ serial0: pathTo(root, device) });
    } else if (address !== undefined && !PRESENT.has(address)) device.set({ status: 'disabled' });
  }
  for (const { properties } of root.all)
    for (const key of properties.keys()) if (ABSENT_SUPPLIER.test(key)) properties.delete(key);
  root.children = root.children.filter((child) => !ABSENT_NODES.test(child.name));
  const cpus = root.child('cpus');
  cpus.children = cpus.children.filter((cpu) => cpu.cell('reg') === 0);

  for (const node of root.all)
    if (node.strings('compatible').includes('arm,armv7-timer')) node.set({ 'clock-frequency': COUNTER_HZ });

  root.child('memory@40000000').set({ device_type: 'memory', reg: [DRAM_BASE, dramBytes] });
  root.child('psci').set({ compatible: 'arm,psci-0.2', method: 'hvc' });
  root.child('chosen').set({
    bootargs: commandLine,
    'stdout-path': 'serial0:115200n8',
    'linux,initrd-start': initrd.start,
    'linux,initrd-end': initrd.end,
  });
}

function pathTo(root: TreeNode, device: TreeNode): string {
  return `/${root.children.find(({ children }) => children.includes(device))?.name}/${device.name}`;
}

/** Wires a panel that `panel-simple` knows to TCON0's channel 0, and turns the display engine on. */
export function attachPanel(root: TreeNode, compatible: string): void {
  const tcon = devicesOf(root).find((device) => device.cell('reg') === TCON0);
  const engine = root.children.find(({ name }) => name === 'display-engine');
  if (!tcon || !engine) throw new InputError('the device tree has no display engine and TCON0 to attach a panel to');
  const port = tcon.child('ports').child('port@1');
  if (port.children.some((endpoint) => (endpoint.cell('reg') ?? 0) === 0))
    throw new InputError('the device tree already has something on the pins of TCON0; leave out --panel');

  const free = 1 + Math.max(0, ...root.all.map((node) => node.cell('phandle') ?? 0));
  const [output, input] = [free, free + 1];
  port.set({ reg: 1, '#address-cells': 1, '#size-cells': 0 });
  port.child('endpoint@0').set({ reg: 0, phandle: output, 'remote-endpoint': input });
  const panel = root.child('a20sim-panel').set({ compatible });
  panel.child('port').child('endpoint').set({ phandle: input, 'remote-endpoint': output });
  engine.set({ status: 'okay' });
}

/** The `compatible` strings of the enabled nodes that the display needs a driver for. */
export function displayCompatibles(root: TreeNode): string[] {
  const inGraph = (node: TreeNode): boolean => node.children.some(({ name }) => /^ports?(@|$)/.test(name));
  const enabled = (node: TreeNode): TreeNode[] => (node.isEnabled ? [node, ...node.children.flatMap(enabled)] : []);
  return enabled(root)
    .filter((node) => inGraph(node) || node.name === 'display-engine' || PRESENT.has(node.cell('reg') ?? 0))
    .flatMap((node) => node.strings('compatible'));
}
