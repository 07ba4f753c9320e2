/** The page's links, and what its editor knows. */
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { InputError } from '../src/core/errors.ts';
import { packLink, unpackLink } from '../src/web/page/link.ts';
import { Bench } from '../src/web/page/model/bench.ts';
import { completionsAfter, explainWord } from '../src/web/page/script-help.ts';
import { EMPTY_PROJECT, textFile } from '../src/web/project.ts';
import { pixelAt } from './support/pictures.ts';

const textOf = async (project, name) => project.files.find((file) => file.name === name)?.text;
const linkOf = (value) => `#link1=${deflateSync(JSON.stringify(value)).toString('base64url')}`;
const workOf = (files) => ({
  request: { project: { ...EMPTY_PROJECT, inputs: files.map(({ name }) => name), files }, edits: [] },
});
const contents = ({ request }) => request.project.files.map(({ name, text }) => [name, text]);
const stored = readFileSync('test/fixtures/stored/link.txt', 'utf8');

describe('a link', () => {
  it('gives back any names and text', () => {
    const anyText = fc.string({ unit: 'binary' });
    const files = fc.uniqueArray(fc.tuple(anyText, anyText), { selector: ([name]) => name, maxLength: 3 });
    return fc.assert(
      fc.asyncProperty(files, async (pairs) => {
        const { hash } = await packLink(workOf(pairs.map(([name, text]) => textFile(name, text))), [], textOf);
        expect(hash).toMatch(/^#[\w=-]+$/);
        expect(contents(await unpackLink(hash, []))).toEqual(pairs);
      }),
      { numRuns: 30 },
    );
  });

  it('that was stored still opens, with its edit and the state that it is compared with', async () => {
    const { request, reference } = await unpackLink(stored, []);
    const bench = new Bench();
    const colourOf = async (asked) => pixelAt(bench.image((await bench.play(asked)).snapshot.stages.at(-1).id), 0, 0);
    expect([await colourOf(reference), await colourOf(request)]).toEqual([0x2050a0, 0x205044]);
  });

  it('holds a profile, without its raw results', async () => {
    const { raw, ...profile } = JSON.parse(readFileSync('test/fixtures/stored/profile.json', 'utf8'));
    const { request } = workOf([]);
    const work = { request: { ...request, project: { ...request.project, profile: { ...profile, raw } } } };
    expect((await unpackLink((await packLink(work, [], textOf)).hash, [])).request.project.profile).toEqual(profile);
  });

  it('survives a forum that wraps it and ends the sentence', async () => {
    const wrapped = `${stored.trim().replace(/.{70}/g, '$&%0A')}).`;
    expect(contents(await unpackLink(wrapped, []))).toEqual(contents(await unpackLink(stored, [])));
  });

  it.each([
    ['cut short', stored.slice(0, -30), 'damaged or cut short'],
    ['of a later format', '#link2=abc', 'later a20sim'],
    ['that unpacks to too much', linkOf(' '.repeat(5 * 2 ** 20)), 'more than 4 MiB'],
    [
      'that names a URL',
      linkOf({ state: { inputs: ['a'], files: [{ name: 'a', url: '/a' }], memory: [], edits: [] } }),
      'damaged',
    ],
    [
      'that edits no register',
      linkOf({ state: { inputs: [], files: [], memory: [], edits: [{ address: 4, value: 1 }] } }),
      'damaged',
    ],
  ])('%s is refused', (_, hash, message) => expect(unpackLink(hash, [])).rejects.toThrow(message));

  it('of any other shape is refused as damaged', () =>
    fc.assert(
      fc.asyncProperty(fc.jsonValue(), async (state) => {
        await expect(unpackLink(linkOf({ state }), [])).rejects.toThrow(InputError);
      }),
      { numRuns: 30 },
    ));

  it('names the buffers that it leaves out, and refuses to leave out an input', async () => {
    const { request } = workOf([textFile('a.a20', '')]);
    const project = {
      ...request.project,
      memory: [{ file: 'fb.bin' }],
      files: [...request.project.files, { name: 'fb.bin', url: 'blob:1' }],
    };
    expect((await packLink({ request: { ...request, project } }, [], textOf)).leftOut).toEqual(['fb.bin']);
    await expect(packLink(workOf([{ name: 'a.gz', url: 'blob:2' }]), [], textOf)).rejects.toThrow(
      'a.gz is binary or too long',
    );
  });
});

describe('the editor', () => {
  const offered = (before) => completionsAfter(before).suggestions.map(({ label }) => label);

  it.each([
    ['DE', 'DEBE1'],
    ['debe0.', 'MODCTL'],
    ['DEBE0.LAYCOOR[2].', 'LAY_XCOOR'],
    ['DEBE0.MODCTL = { DEBE_EN: 1, # on\n  ', 'START_CTL'],
    ['DEBE0.ATTCTL1[0].LAY_FBFMT = ', 'RGB565'],
    ['DEBE0.ATTCTL1[0] = { LAY_FBFMT: XR', 'XRGB8888'],
  ])('after %j offers %s', (before, label) => expect(offered(before)).toContain(label));

  it.each(['# DEBE0.', 'DEBE0.NONE.', 'devmem 0x01e6'])('offers nothing after %j', (before) =>
    expect(offered(before)).toEqual([]),
  );

  it('explains a name by the manual, and a raw write by its fields', () => {
    expect(explainWord('DEBE0.LAYCOOR[1].LAY_YCOOR', '')).toContain('LAY_YCOOR, bits 31:16');
    const line = 'devmem 0x01e60808 32 0x010f01df';
    expect(explainWord('devmem', line)).toEqual(
      expect.arrayContaining(['DIS_HEIGHT = 271 (272)', 'DIS_WIDTH = 479 (480)']),
    );
  });
});
