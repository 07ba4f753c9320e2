import { render } from 'preact';
import { start } from './places.ts';
import { App } from './ui/app.tsx';
import { listenToKeys } from './ui/keys.ts';

render(<App />, document.body);
listenToKeys();
await start();
