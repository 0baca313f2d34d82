import { expect, test } from 'vitest';
import { traceRecovery } from '../src/algorithm/job.js';
import { stepsOf } from '../src/algorithm/replay.js';
import { tell } from '../src/algorithm/story.js';
import { press, slide, usePlayground } from './fixtures.js';
import { verdict } from './support.js';

const open = usePlayground();
const heading = (page) => page.innerText('#story h2');

test('goes through every phase by keyboard alone', async () => {
  const page = await open('files');
  const keys = async (...names) => {
    for (const name of names) await page.keyboard.press(name);
  };
  await keys('Tab', 'Tab', 'Tab', 'Enter');
  expect((await verdict(page, 'trace')).text).toContain('Recovered 2 of 2');
  await page.getByRole('button', { name: 'Local lists' }).focus();
  await keys('Enter');
  expect(await heading(page)).toMatch(/^Vertex 0 is/);
  for (const title of [/^A class spreads/, /^Stitching tries choice 1/, /peels/, /^Codeword [AB] is back/]) {
    await keys('Tab', 'Enter');
    expect(await heading(page)).toMatch(title);
  }
  expect(await page.locator('.edge.found').count()).toBe(96);
  await keys('Tab', 'ArrowRight');
  expect(await heading(page)).toMatch(/^Stitching tries choice 2/);
  expect(await page.locator('.edge.erased').count()).toBe(22);
  await keys('End', 'Tab', 'Space');
  await page.getByText('Step 2 of').waitFor();
});

test('explains a failure that the iterated method then overcomes', async () => {
  const page = await open('algorithm');
  await slide(page, { 'Erased edges': 44 });
  expect((await verdict(page, 'trace')).text).toMatch(/may be incomplete.*iterated method/s);
  await page.getByLabel('Method').selectOption('auto');
  expect((await verdict(page, 'trace')).text).toMatch(/Recovered 2 of 2.*list is complete/s);
  await page.getByLabel('Look at').selectOption('5');
  await press(page, 'Next');
  expect(await page.innerText('#vertex-table caption')).toContain('at vertex 5');
});

function* recordings() {
  let seed = 1;
  for (const method of ['paper', 'auto']) {
    for (const words of [1, 2, 3, 4]) {
      for (const erasures of [0, 16, 28, 40, 64]) yield traceRecovery({ method, words, erasures, seed: seed++ });
    }
  }
}

test('the scenes agree with the rules of the decoder, through every backtrack', () => {
  const seen = new Set();
  for (const recording of recordings()) {
    const steps = stepsOf(recording);
    for (const [index, step] of steps.entries()) {
      const { event, edges, vertex, scene } = step;
      seen.add(event.type);
      expect(tell(recording, step).join(' ')).not.toMatch(/undefined|NaN/);
      const states = recording.vertices[vertex]?.edges.map((edge) => scene.edges[edge]);
      if (event.type === 'peel') expect(states.filter((state) => !['decided', 'peeled'].includes(state))).toEqual([]);
      if (event.type === 'choice')
        expect(scene.edges.filter((state) => ['found', 'peeled'].includes(state))).toEqual([]);
      if (event.type === 'good-vertex' && recording.mixture.method === 'paper') {
        expect(event.size).toBe(recording.vertices[vertex].fitting);
      }
      if (event.type === 'spread') expect(steps[index - 1].scene.classOf[edges.at(-1)]).not.toBe(event.class);
    }
  }
  expect([...seen]).toEqual(expect.arrayContaining(['bad-vertex', 'spread', 'choice', 'conflict', 'peel', 'codeword']));
});

test('names the codewords in the order in which the decoder finds them', () => {
  for (let seed = 1; seed <= 10; seed++) {
    const { events, lists, found } = traceRecovery({ method: 'paper', words: 4, erasures: 0, seed });
    const { class: edge } = events.find(({ type }) => type === 'choice');
    expect([...new Set(found.map(({ symbols }) => symbols[edge]))]).toEqual(lists[edge]);
    expect(found.map(({ origin }) => origin).sort()).toEqual([0, 1, 2, 3]);
  }
});
