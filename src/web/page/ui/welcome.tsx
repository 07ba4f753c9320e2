import type { JSX } from 'preact';
import type { Example } from '../../project.ts';
import { lastWork, openLastWork } from '../places.ts';
import { addScript } from '../sources.ts';
import { chooseFiles } from './header.tsx';
import { Notices } from './notices.tsx';
import { Button } from './parts.tsx';
import { dialog, showLine } from './state.ts';

export function Welcome({ examples }: { examples: readonly Example[] }): JSX.Element {
  return (
    <main class="welcome">
      <section class="invitation">
        <h2>See what the A20's display registers put on the screen</h2>
        <p>
          Drop or paste an <code>md.l</code> dump, <code>devmem</code> lines, a regmap trace, the output of{' '}
          <code>a20sim collect</code>, a device tree, a fex file or a picture. The model runs in this browser, and
          nothing is sent anywhere.
        </p>
        <div class="row">
          <Button label="Choose files" onClick={chooseFiles} />
          <Button label="Paste text" onClick={() => (dialog.value = 'paste')} />
          <Button label="Write a script" onClick={() => showLine({ file: addScript(), line: 0 })} />
          {lastWork.value && <Button label="Continue your work" onClick={openLastWork} />}
        </div>
      </section>
      <Notices />
      <h2 class="caption">Or start from an example</h2>
      <ul class="examples">
        {examples.map(({ name, title, description, preview }) => (
          <li key={name}>
            <a href={`#${name}`} title={description}>
              <img src={preview} alt="" loading="lazy" />
              <strong>{title}</strong>
              <span>{description}</span>
            </a>
          </li>
        ))}
      </ul>
      <a class="small-print" href="licenses.txt">
        Licences
      </a>
    </main>
  );
}
