/**
 * An outline of the display nodes that every A20 tree has, under the labels that boards and overlays use. It stands in
 * for the kernel's sun7i-a20.dtsi when that is not at hand.
 */
import { sequence } from '../core/integers.ts';
import { parseSource } from './source.ts';
import { Tree } from './tree.ts';

export const OUTLINE_FILE = '<sun7i-a20.dtsi>';

const pinList = (first: number): string =>
  sequence(10)
    .map((at) => `"PD${first + at}"`)
    .join(', ');

const tcon = (index: number, address: string): string => `tcon${index}: lcd-controller@${address} {
  reg = <0x${address} 0x1000>;
  ports { tcon${index}_in: port@0 { reg = <0>; }; tcon${index}_out: port@1 { reg = <1>; }; };
};`;

const OUTLINE = `/ {
  de: display-engine { status = "disabled"; };
  soc {
    ${tcon(0, '1c0c000')}
    ${tcon(1, '1c0d000')}
    hdmi: hdmi@1c16000 {
      reg = <0x1c16000 0x1000>;
      status = "disabled";
      ports { hdmi_in: port@0 { reg = <0>; }; hdmi_out: port@1 { reg = <1>; }; };
    };
    pio: pinctrl@1c20800 {
      lcd_lvds0_pins: lcd-lvds0-pins { pins = ${pinList(0)}; function = "lvds0"; };
      lcd_lvds1_pins: lcd-lvds1-pins { pins = ${pinList(10)}; function = "lvds1"; };
    };
    fe0: display-frontend@1e00000 { reg = <0x1e00000 0x20000>; };
    fe1: display-frontend@1e20000 { reg = <0x1e20000 0x20000>; };
    be0: display-backend@1e60000 { reg = <0x1e60000 0x10000>; };
    be1: display-backend@1e40000 { reg = <0x1e40000 0x10000>; };
    csi0: csi@1c09000 { status = "disabled"; };
    csi1: csi@1c1d000 { status = "disabled"; };
    pwm: pwm@1c20e00 { status = "disabled"; };
  };
};`;

export function a20Outline(): Tree {
  const tree = new Tree();
  parseSource(tree, [{ text: OUTLINE, source: { file: OUTLINE_FILE, line: 1 } }], false);
  return tree;
}

/** Gives the usual labels to a compiled tree, which has none unless dtc was run with `-@`. */
export function addUsualLabels(tree: Tree): void {
  const outline = a20Outline();
  for (const [label, node] of outline.labels) {
    const found = tree.lookUp(outline.pathOf(node));
    if (found && !tree.labels.has(label)) tree.labels.set(label, found);
  }
}
