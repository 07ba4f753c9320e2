/** One panel, 800x480 at 30 MHz, as each kind of board file describes it. */
export const TIMING = `panel-timing {
  clock-frequency = <30000000>;
  hactive = <800>; hfront-porch = <40>; hsync-len = <8>; hback-porch = <80>;
  vactive = <480>; vfront-porch = <13>; vsync-len = <3>; vback-porch = <29>;
  hsync-active = <0>; vsync-active = <0>; de-active = <1>; pixelclk-active = <1>;
};`;

const PINS = Array.from({ length: 28 }, (_, pin) => `"PD${pin}"`).join(', ');

export const DTS = `/dts-v1/;
#include "sun7i-a20.dtsi"
#include <dt-bindings/gpio/gpio.h>
/ {
  compatible = "acme,board", "allwinner,sun7i-a20";
  panel {
    compatible = "panel-dpi";
    enable-gpios = <&pio 7 8 GPIO_ACTIVE_HIGH>;
    ${TIMING}
    port { panel_in: endpoint { remote-endpoint = <&tcon0_out_panel>; }; };
  };
};
&de { status = "okay"; };
&pio { lcd_pins: lcd-pins { pins = ${PINS}; function = "lcd0"; }; };
&tcon0 { pinctrl-names = "default"; pinctrl-0 = <&lcd_pins>; };
&tcon0_out { tcon0_out_panel: endpoint@0 { reg = <0>; remote-endpoint = <&panel_in>; }; };
`;

export const DEFCONFIG = `CONFIG_ARM=y
CONFIG_ARCH_SUNXI=y
CONFIG_MACH_SUN7I=y
CONFIG_VIDEO_LCD_MODE="x:800,y:480,depth:24,pclk_khz:30000,le:80,ri:40,up:29,lo:13,hs:8,vs:3,sync:3,vmode:0"
CONFIG_VIDEO_LCD_DCLK_PHASE=0
`;

export const FEX = `[lcd0_para]
lcd_used = 1
lcd_x = 800
lcd_y = 480
lcd_dclk_freq = 30
lcd_if = 0
lcd_hbp = 88
lcd_ht = 928
lcd_vbp = 32
lcd_vt = 1050
lcd_hv_hspw = 8
lcd_hv_vspw = 3
lcd_io_cfg0 = 0
`;

export const MODELINE = 'Modeline "p" 30 800 840 848 928 480 493 496 525 -hsync -vsync';

/** A monitor of 1024x768 at most, and of at most 80 MHz. */
export const XGA_EDID = `00 ff ff ff ff ff ff 00 50 74 00 00 00 00 00 00
01 14 01 03 80 1e 17 78 0a 00 00 00 00 00 00 00
00 00 00 21 08 00 01 01 01 01 01 01 01 01 01 01
01 01 01 01 01 01 64 19 00 40 41 00 26 30 18 88
36 00 2c e6 10 00 00 18 00 00 00 fd 00 37 4b 1e
3e 08 00 0a 20 20 20 20 20 20 00 00 00 fc 00 54
45 53 54 20 58 47 41 0a 20 20 20 20 00 00 00 10
00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 d2
`;

/** The start of a working F1C100s: its clocks, then its back end. */
export const F1C100S = `mw.l 0x01c20064 0x1010
mw.l 0x01c20104 0x80000000
mw.l 0x01c20118 0x80000000
mw.l 0x01c202c4 0x1010
mw.l 0x01e60800 0 0x200
mw.l 0x01e60808 0x010f01df
mw.l 0x01e60810 0x010f01df
mw.l 0x01e60840 0x3c00
mw.l 0x01e60850 0x08000000
mw.l 0x01e60860 4
mw.l 0x01e608a0 0x900
mw.l 0x01e60800 0x103
`;

/** The text with one part replaced, which must be there. */
export function changed(text: string, from: string | RegExp, to: string) {
  const result = text.replace(from, to);
  if (result === text) throw new Error(`the sample has no ${from}`);
  return result;
}
