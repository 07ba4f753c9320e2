/** The monitor, the TVs and the cameras that are plugged into the chip. */
import type { JSX } from 'preact';
import { sequence } from '../../../core/integers.ts';
import { SENSOR_CHOICES } from '../../../devices/camera/sensor.ts';
import { PATTERNS } from '../../../devices/camera/subjects.ts';
import { DACS } from '../../../tve/registers.ts';
import { CAMERA_INPUTS, PATTERN_PREFIX, type CameraInputName, type Plugs } from '../../project.ts';
import { project } from '../session.ts';
import { Button, Fold } from './parts.tsx';

const MONITORS = ['1080p60', '1080i50', '720p60', '720p50', '576p50', '480p60', '1280x1024:dvi', '1024x768:dvi'];
const SENSOR_OPTIONS: Readonly<Record<string, readonly (string | number | boolean)[]>> = {
  ...SENSOR_CHOICES,
  size: ['own', 'window'],
  fps: [15, 25, 30, 60],
  loop: [true],
};

function plug(part: Plugs): void {
  project.value = { ...project.value, plugs: { ...project.value.plugs, ...part } };
}

interface ChoiceProps<Value> {
  readonly label: string;
  /** The words for no choice. */
  readonly none: string;
  readonly value?: Value;
  readonly choices: readonly Value[];
  choose(value?: Value): void;
}

/** A value that came from the command line or a link is offered too. */
function Choice<Value>({ label, none, value, choices, choose }: ChoiceProps<Value>): JSX.Element {
  const all = value === undefined || choices.includes(value) ? choices : [value, ...choices];
  const words = (each: Value): string => (typeof each === 'object' ? Object.values(each ?? {}).join('x') : `${each}`);
  return (
    <label class="choice">
      <span>{label}</span>
      <select
        value={value === undefined ? -1 : all.indexOf(value)}
        onChange={({ currentTarget }) => choose(all[Number(currentTarget.value)])}
      >
        <option value={-1}>{none}</option>
        {all.map((each, at) => (
          <option key={at} value={at}>
            {words(each)}
          </option>
        ))}
      </select>
    </label>
  );
}

export function PlugsPanel(): JSX.Element {
  const { plugs = {}, files, inputs } = project.value;
  const { edid, tv = [] } = plugs;
  const spare = files.map(({ name }) => name).filter((name) => !inputs.includes(name) && !name.endsWith('.a20'));
  const toggle = (dac: number): void =>
    plug({ tv: tv.includes(dac) ? tv.filter((each) => each !== dac) : [...tv, dac] });
  const edids = spare.filter((name) => /edid/i.test(name));
  return (
    <div class="plugs">
      <h3 class="caption">Plugged in</h3>
      <Choice
        label="HDMI monitor"
        none="unknown"
        value={edid}
        choices={[...edids, ...MONITORS]}
        choose={(chosen) => plug({ edid: chosen })}
      />
      <div class="choice">
        <span>TV</span>
        <span class="group">
          {sequence(DACS.length).map((dac) => (
            <Button key={dac} label={`DAC ${dac}`} pressed={tv.includes(dac)} onClick={() => toggle(dac)} />
          ))}
        </span>
      </div>
      {CAMERA_INPUTS.map((input) => (
        <Camera key={input} input={input} files={spare} />
      ))}
    </div>
  );
}

function Camera({ input, files }: { input: CameraInputName; files: readonly string[] }): JSX.Element {
  const camera = project.value.plugs?.[input];
  const [first, ...others] = camera?.sources ?? [];
  const sensor: Partial<Record<string, unknown>> = { ...camera?.sensor };
  const choices = [...PATTERNS.map((name) => PATTERN_PREFIX + name), ...files];
  const point = (source?: string): void => plug({ [input]: source && { ...camera, sources: [source, ...others] } });
  const adjust = (name: string) => (value: unknown) =>
    plug({ [input]: { ...camera, sensor: { ...sensor, [name]: value } } });
  return (
    <>
      <Choice label={`Camera on ${input.toUpperCase()}`} none="none" value={first} choices={choices} choose={point} />
      {camera && (
        <Fold kind="sensor" head={<span class="about">How it differs from what the registers expect</span>}>
          {Object.entries(SENSOR_OPTIONS).map(([name, values]) => (
            <Choice<unknown>
              key={name}
              label={name}
              none="as expected"
              value={sensor[name]}
              choices={values}
              choose={adjust(name)}
            />
          ))}
        </Fold>
      )}
    </>
  );
}
