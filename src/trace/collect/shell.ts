/** Writes the collector for Linux: POSIX sh that needs only what BusyBox or Debian's base system has. */
import { offsetOf, type Field, type Register } from '../../core/registers.ts';
import { hex } from '../../core/text.ts';
import { DEBE } from '../../debe/registers.ts';
import { DEFE } from '../../defe/registers.ts';
import { findEntry } from '../../soc/catalogue.ts';
import { FORMAT_VERSION, MARK, type CollectOptions } from './format.ts';
import { LINUX_CLOCKS } from './linux-names.ts';
import { collectionPlan, type BlockPlan, type Span } from './plan.ts';

const at = (register: Register, index = 0): string => hex(offsetOf(register, index), 1);
/** The shell's expression for a field of the word in `$value`. */
const extracted = ({ shift, width }: Field): string => `(value >> ${shift} & ${hex(2 ** width - 1, 1)})`;

const OPENING = String.raw`#!/bin/sh
# Saves the state of an Allwinner A20's video hardware for a20sim. Run it as root:
#     sh collect.sh > board.txt
# It only reads. It leaves out blocks whose clocks are off, and registers that a read would change.
set -f
export LC_ALL=C
debug=/sys/kernel/debug
ccu=${hex(findEntry('CCU')?.base ?? 0)}

mark() { echo "${MARK} $*"; }
has() { command -v "$1" >/dev/null 2>&1; }
list() { set +f; for path in $1; do [ -e "$path" ] && echo "$path"; done; set -f; }

# On another chip these addresses belong to other hardware.
if ! grep -q -e sun7i -e sun4i /proc/device-tree/compatible /proc/cpuinfo 2>/dev/null; then
  echo "This is not an Allwinner A20 or A10, so nothing was read. Run the script on the board." >&2
  exit 1
fi

devmem=false why="the kernel refuses /dev/mem; boot with iomem=relaxed"
if [ ! -r /dev/mem ]; then why="/dev/mem is missing, or needs root"
elif has devmem; then devmem=devmem
elif busybox devmem 2>&1 | grep -q ADDRESS; then devmem="busybox devmem"
else why="there is no devmem; install busybox, and boot with iomem=relaxed"
fi

# Prints a line for each clock in clk_summary, with its parent. Columns have come and gone with the kernel's versions.
clocks() {
  while IFS= read -r line; do
    set -- $line
    case $2 in '' | *[!0-9]*) case $line in *protect*) is_wide=1 ;; esac; continue ;; esac
    indent=@{line%%[! ]*} name=$1 on=- parent=- parent_hz=0
    [ "$2" = 0 ] || on=Y
    if [ -n "$is_wide" ]; then hz=$5; else hz=$4; fi
    case $9 in Y | N) on=$9 ;; esac
    level=$((@{#indent} / 3))
    eval "name$level=\$name hz$level=\$hz"
    [ $level = 0 ] || eval "parent=\$name$((level - 1)) parent_hz=\$hz$((level - 1))"
    case $name in
      pll-video? | *de-* | *-mp | *tcon* | *lcd* | *hdmi* | *tv[ed]* | *csi*) echo "clock=$name $hz $parent $parent_hz $on" ;;
    esac
  done <$debug/clk/clk_summary
}

# gate OFFSET MASK [CLOCK] succeeds if a bit of the CCU is set. Linux does not tell of resets, which have no CLOCK.
gate() {
  if [ -n "$reads_ccu" ]; then
    value=$($devmem $((ccu + $1))) || return
    [ $((value & $2)) != 0 ] && return
  else
    [ -n "$3" ] || return 0
    case $(echo "$clock_lines" | grep "^clock=$3 ") in
      *Y) return ;;
      *N) ;;
      *) mark "unknown the registers of $block: nothing shows that its clocks are on, and $why"; return 1 ;;
    esac
  fi
  mark "off $block"
  return 1
}

# Reading only a part of a regmap's file makes the kernel read only those registers. All its rows are as long.
regmap_rows() { dd if="$regmap/registers" bs=$row_bytes skip=$(($1 / 4)) count=$2 2>/dev/null; }

# reach BASE OFFSET chooses the way to a block, trying the register at OFFSET.
reach() {
  base=$1 regmap=
  $devmem $((base + $2)) >/dev/null 2>&1 && return
  for regmap in $(list "$debug/regmap/$(printf %x $base).*"); do
    range=$(cat "$regmap/range" 2>/dev/null)
    case $range in 0-??? | 0-????) row_bytes=$((@{#range} + 9)) last=0x@{range#0-}; return ;; esac
  done
  mark "unknown the registers of $block: $why"
  return 1
}

# word OFFSET reads a register into $value.
word() {
  if [ -z "$regmap" ]; then value=$($devmem $((base + $1))); else value=$(regmap_rows $1 1) && value=0x@{value#* }; fi
  case $value in 0x | 0x*[!0-9a-fA-F]*) value=0 ;; esac
}

uses() { word $1; [ $((value & $2)) != 0 ]; }

# rows OFFSET:WORDS... prints registers, after their number, by which a20sim can tell that none was lost.
rows() {
  total=0 spans=
  for span; do
    offset=$((0x@{span%:*})) words=@{span#*:}
    if [ -n "$regmap" ] && [ $((offset + 4 * words)) -gt $((last + 4)) ]; then words=$(((last + 4 - offset) / 4)); fi
    [ $words -gt 0 ] && total=$((total + words)) spans="$spans $offset:$words"
  done
  mark "registers $block $total"
  [ -z "$regmap" ] || echo "$regmap/registers"
  for span in $spans; do
    offset=@{span%:*} words=@{span#*:}
    if [ -n "$regmap" ]; then regmap_rows $offset $words; continue; fi
    while [ $words -gt 0 ]; do
      printf '0x%08x: ' $((base + offset))
      $devmem $((base + offset)) || echo
      offset=$((offset + 4)) words=$((words - 1))
    done
  done
}
`;

const BUFFERS = String.raw`
# buffer PAGE OFFSET BYTES notes memory that is on screen. It counts pages of 4 KiB, as addresses may not fit an integer.
buffer() { buffers="$buffers $((0x40000 + ($1 & 0x7ffff))):$((($2 + $3 + 4095) / 4096))"; }
bit_buffer() { word $1; buffer $((value >> 15 & 0x1ffff | $2 << 17)) $((value >> 3 & 4095)) $3; }

DEBE_buffers() {
  for layer in 0 1 2 3; do
    uses ${at(DEBE.MODCTL)} $((${hex(DEBE.MODCTL.LAY0_EN.mask, 1)} << layer)) || continue
    uses $((${at(DEBE.ATTCTL0)} + 4 * layer)) ${DEBE.ATTCTL0.LAY_VDOEN.mask} && continue
    word $((${at(DEBE.LAYSIZE)} + 4 * layer)); lines=$((${extracted(DEBE.LAYSIZE.LAY_HEIGHT)} + 1))
    if uses $((${at(DEBE.ATTCTL0)} + 4 * layer)) ${DEBE.ATTCTL0.LAY_YUVEN.mask}; then
      for plane in 0 4 8; do
        word $((${at(DEBE.IYUVLINEWIDTH)} + plane)); bytes=$((value / 8 * lines))
        word $((${at(DEBE.IYUVADD)} + plane))
        [ $bytes = 0 ] || buffer $((value >> 12)) $((value & 4095)) $bytes
      done
    else
      word $((${at(DEBE.LAYLINEWIDTH)} + 4 * layer)); bytes=$((value / 8 * lines))
      word ${at(DEBE.LAYFB_H4ADD)}
      bit_buffer $((${at(DEBE.LAYFB_L32ADD)} + 4 * layer)) $((value >> 8 * layer & 3)) $bytes
    fi
  done
}

DEFE_buffers() {
  uses ${at(DEFE.EN)} 1 || return 0
  word ${at(DEFE.INPUT_FMT)}; layout=$((${extracted(DEFE.INPUT_FMT.DATA_MOD)}))
  case $layout in 1) planes=0 ;; 2 | 6) planes="0 4" ;; *) planes="0 4 8" ;; esac
  for plane in $planes; do
    if [ $plane = 0 ]; then word ${at(DEFE.CH0_INSIZE)}; else word ${at(DEFE.CH1_INSIZE)}; fi
    lines=$(((value >> 16 & 0x1fff) + 1))
    word $((${at(DEFE.LINESTRD)} + plane)); bytes=$((value * lines))
    # A tiled buffer's stride is that of 32 lines, less 31 rows of a tile.
    [ $layout -lt 4 ] || bytes=$(((value + 992) * ((lines + 62) / 32)))
    word $((${at(DEFE.BUF_ADDR)} + plane))
    buffer $((value >> 12)) $((value & 4095)) $bytes
  done
}

memory() { mark "memory $(printf 0x%05x000 $1)"; gzip | $encode | sed -n 's/^[+/0-9A-Za-z]\{1,\}=*$/d64=&/p'; }

# The first page of /dev/fb0, from DRM's list of buffers or from the name of a simple frame buffer.
fb0_page() {
  address=$(sed -n '/\[fbcon\]/,/addr=/s/.*[ap]_*addr=//p' "$dri/framebuffer" 2>/dev/null | sed 1q)
  [ -n "$address" ] || address=0x$(cd -P /sys/class/graphics/fb0/device && pwd | sed -n 's/.*\/\([0-9a-f]*\)\.framebuffer$/\1/p')
  case $address in 0x*000) page=$((@{address%000})) ;; *) return 1 ;; esac
  echo $((page < 0x40000 ? page + 0x40000 : page))
}

save_buffers() {
  if has base64; then encode=base64; else encode="uuencode -m -"; fi
  if ! has gzip || ! has @{encode%% *}; then mark "unknown frame buffers: gzip or base64 is missing"; return; fi
  first=0 end=0 fb=/sys/class/graphics/fb0
  if [ -r /dev/fb0 ] && page=$(fb0_page 2>/dev/null); then
    IFS=, read -r width height <$fb/virtual_size
    first=$page end=$((page + ($(cat $fb/stride) * height + 4095) / 4096))
    memory $first </dev/fb0
  fi
  for each in $buffers; do
    page=@{each%:*} pages=@{each#*:}
    case "$saved " in *" $each "*) continue ;; esac
    saved="$saved $each"
    [ $page -ge $first ] && [ $page -lt $end ] && continue
    if [ $pages -le 16384 ] && dd if=/dev/mem of=/dev/null bs=4096 skip=$page count=1 2>/dev/null; then
      dd if=/dev/mem bs=4096 skip=$page count=$pages 2>/dev/null | memory $page
    else
      mark "unknown the buffer near $(printf 0x%05x000 $page): it is not /dev/fb0, and /dev/mem does not give it"
    fi
  done
}
`;

const START = String.raw`
mark "begin ${FORMAT_VERSION}"
mark version
cat /proc/version
tr -d '\000' 2>/dev/null </proc/device-tree/model && echo
[ -d $debug/clk ] || mark "unknown debugfs: it needs root, and mount -t debugfs none $debug"

if $devmem $((ccu + 0x64)) >/dev/null 2>&1; then
  reads_ccu=1
elif [ -r $debug/clk/clk_summary ]; then
  clock_lines=$(clocks)
  mark "clocks $(echo "$clock_lines" | grep -c .)"
  echo "$clock_lines"
fi
`;

const DEBUGFS = String.raw`
for pins in $(list "$debug/pinctrl/1c20800.*/pinmux-pins"); do
  [ -z "$reads_pins" ] || break
  mark pins
  sed -n 's/^pin [0-9]* (\(P[A-I][0-9]*\)).* function \([^ ]*\).*/pin=\1 \2/p' "$pins"
done

for state in $(list "$debug/dri/*/state"); do
  grep -q sun4i "@{state%/*}/name" || continue
  dri=@{state%/*}
  mark drm
  cat "$state"
  break
done
[ -n "$dri" ] || mark "unknown the DRM state: sun4i-drm does not show one"

for edid in $(list "/sys/class/drm/*-HDMI-*/edid"); do
  mark edid
  od -A n -t x1 -v "$edid"
done
`;

const SPANS_PER_LINE = 12;

function rowsCall(spans: readonly Span[], indent: string): string {
  const words = spans.map(({ offset, words }, index) => {
    const isLineStart = index > 0 && index % SPANS_PER_LINE === 0;
    return `${isLineStart ? `\\\n${indent}  ` : ''}${offset.toString(16)}:${words}`;
  });
  return `rows ${words.join(' ')}`;
}

function gateCall(gate: Field): string {
  const [clock] = Object.entries(LINUX_CLOCKS).find(([, fields]) => fields.gate === gate) ?? [];
  return ['gate', at(gate.register), hex(gate.mask, 1), clock].filter((word) => word).join(' ');
}

function blockLines({ name, base, gates, spans, tables }: BlockPlan, { frameBuffers }: CollectOptions): string[] {
  const kind = name.replace(/\d$/, '');
  const conditions = [...gates.map(gateCall), `reach ${hex(base)} ${hex(spans[0].offset, 1)}`];
  const tableLines = tables.map(({ usedIf, spans }) => {
    const isUsed = usedIf.map(({ offset, mask }) => `uses ${hex(offset, 1)} ${hex(mask, 1)}`).join(' || ');
    return `  if ${isUsed}; then ${rowsCall(spans, '  ')}; fi`;
  });
  return [
    `\nblock=${name}`,
    `if ${conditions.join(' && ')}; then`,
    `  ${rowsCall(spans, '  ')}`,
    ...tableLines,
    ...(frameBuffers && (kind === 'DEBE' || kind === 'DEFE') ? [`  ${kind}_buffers`] : []),
    ...(name === 'PIO' ? ['  reads_pins=1'] : []),
    'fi',
  ];
}

export function shellCollector(options: CollectOptions = {}): string {
  const { frameBuffers } = options;
  const parts = [
    OPENING,
    frameBuffers ? BUFFERS : '',
    START,
    ...collectionPlan().map((block) => `${blockLines(block, options).join('\n')}\n`),
    DEBUGFS,
    frameBuffers ? '\nsave_buffers\n' : '',
    'mark end\n',
  ];
  // A template literal cannot hold the shell's own ${...}.
  return parts.join('').replaceAll('@{', '${');
}
