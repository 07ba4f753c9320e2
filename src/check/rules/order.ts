/** Rules on the order of writes, loads and clocks. */
import type { Block, WordWrite } from '../../core/block.ts';
import { TRACKER_RULES } from '../../core/fault-tracker.ts';
import { cite, fault, type Culprit, type Fault, type Obstacle, type RuleTable } from '../../core/faults.ts';
import { Debe } from '../../debe/debe.ts';
import { DEBE, LATCH } from '../../debe/registers.ts';
import type { Chip } from '../../soc/chip.ts';
import { TCON } from '../../tcon/registers.ts';
import { Tcon } from '../../tcon/tcon.ts';

export const ORDER_RULES = {
  clockStopped: {
    name: 'clock-stopped-in-use',
    severity: 'warning',
    about: 'A write to the CCU stops or resets a TCON that is scanning, or a block that feeds it.',
    effect: 'the picture breaks off',
    evidence: 'Linux and U-Boot disable a block before its clock',
    fix: 'Hold the clock for as long as the block is enabled.',
  },
  retimed: {
    name: 'timing-changed-while-scanning',
    severity: 'note',
    about: "A running channel's timing was changed. Those registers act at once.",
    effect: 'the display may lose sync for a moment',
    evidence: 'Linux and U-Boot disable the channel first',
  },
  locked: {
    name: 'write-while-locked',
    severity: 'error',
    about:
      'A line number was changed while its interrupt is on. The gamma table, written while it is on, is a warning.',
    effect: 'the write is lost',
    evidence: 'manual, page 412; vendor driver, de_lcdc.c',
    fix: 'Clear the enable bit, write, and set it again.',
  },
} as const satisfies RuleTable;

const RULES = ORDER_RULES;

/** The writes to a back end since it was last asked to load. */
interface Update {
  /** The last write, if no field has begun since. */
  last?: Culprit;
  /** The last write before a field began and loaded it. */
  loaded?: Culprit;
}

/** Watches the writes as they come. */
export class OrderWatcher {
  readonly #updates = new Map<Block, Update>();
  #inUse: readonly Block[] = [];

  /** `shown` gives the blocks that are making a picture now. */
  constructor(
    private readonly chip: Chip,
    private readonly shown: () => Block[],
    private readonly report: (fault: Fault) => void,
  ) {}

  writing(block: Block, write: WordWrite): void {
    if (block instanceof Debe) this.#backEndWrite(block, write);
    else if (block instanceof Tcon) this.#tconWrite(block, write);
    else if (block === this.chip.ccu) this.#inUse = this.shown();
  }

  clocksChanged(): void {
    for (const block of this.#inUse) {
      const { inReset, clocks, dramGated } = block.supply;
      const lost = block instanceof Tcon ? this.#scanObstacle(block) : (inReset ?? clocks[0].stopped ?? dramGated);
      if (!lost?.register?.startsWith('CCU.')) continue;
      return this.report(
        fault(RULES.clockStopped, { ...lost, message: `while ${block.name} is in use, ${lost.message}` }),
      );
    }
  }

  fieldStarted(backEnd: Debe): void {
    const update = this.#updates.get(backEnd);
    if (!update) return;
    const wasLoaded = update.last && backEnd.registers.unloaded(LATCH).length === 0;
    this.#updates.set(backEnd, { loaded: wasLoaded ? update.last : undefined });
  }

  #scanObstacle({ channels, supply }: Tcon): Obstacle | undefined {
    if (channels.some(({ raster }) => raster.running)) return undefined;
    return supply.inReset ?? channels.find(({ obstacle }) => obstacle?.register?.startsWith('CCU.'))?.obstacle;
  }

  #backEndWrite(block: Debe, { offset, value, mask, source }: WordWrite): void {
    const { registers } = block;
    const slot = registers.slotAt(offset);
    if (!slot) return;
    if (slot.register === DEBE.REGBUFFCTL && value & DEBE.REGBUFFCTL.REGLOADCTL.mask) {
      const { last, loaded } = this.#updates.get(block) ?? {};
      this.#updates.delete(block);
      if (!last || !loaded) return;
      const message = `a field began and loaded ${cite(loaded)}, before the rest of the update (up to ${last.register})`;
      this.report(fault(TRACKER_RULES.torn, { ...last, message }, { key: block.name, related: [loaded] }));
    } else if ((registers.read(offset) ^ value) & mask & slot.latched) {
      const last = { register: registers.culprit(slot.register, slot.index).register, source };
      this.#updates.set(block, { loaded: this.#updates.get(block)?.loaded, last });
    }
  }

  #tconWrite({ registers, channels, name }: Tcon, { offset, value, mask, source }: WordWrite): void {
    const slot = registers.slotAt(offset);
    if (!slot || slot.register === TCON.GINT0) return;
    const { active } = registers;
    const changed = (registers.read(offset) ^ value) & mask;
    const at = { register: `${name}.${slot.register.name}`, source };
    if (slot.register === TCON.GAMMA_TABLE && active.isSet(TCON.GCTL.TCON_GAMMA_EN)) {
      const message = `${name}'s gamma table is written while TCON_GAMMA_EN is set`;
      this.report(fault(RULES.locked, { ...at, message }, { severity: 'warning' }));
    }
    for (const { fields, raster, index } of channels) {
      const { lineNumber, lineEnable, line, field, sync, width } = fields;
      if (slot.register === TCON.GINT1 && changed & lineNumber.mask && active.isSet(lineEnable)) {
        const message = `${lineNumber.name} is changed while ${lineEnable.name} is set`;
        this.report(fault(RULES.locked, { ...at, field: lineNumber.name, message }));
      }
      const isTiming = [line, field, sync, width.register].includes(slot.register);
      if (isTiming && changed && raster.running && raster.fields > 0) {
        const message = `${at.register} is changed while channel ${index} scans`;
        this.report({ ...fault(RULES.retimed, { ...at, message }), key: name });
      }
    }
  }
}
