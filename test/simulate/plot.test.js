import { expect, test } from 'vitest';
import { linePlot } from '../../src/simulate/plot.js';

const points = [1, 10, 100].map((x) => ({ x, y: x * x }));

test('a plot is one SVG document, with its legend and markers inside', async () => {
  const svg = await linePlot({
    title: 'Squares',
    x: { label: 'Side', log: 10 },
    y: { label: 'Area', log: 10 },
    series: [
      { name: 'measured', points },
      { name: 'computed', points, dashed: true },
    ],
    markers: [{ x: 50, label: 'limit' }],
  });
  expect(svg).toMatch(/^<svg [^>]*xmlns="http:\/\/www.w3.org\/2000\/svg".*<\/svg>\n$/s);
  for (const text of ['Squares', 'Side', 'Area', 'measured', 'computed', 'limit', '10,000'])
    expect(svg).toContain(`>${text}<`);
  expect(svg).not.toMatch(/NaN|undefined/);
});

test('text stays text', async () => {
  const text = '<b a="1">&\u00a0\u0007';
  const svg = await linePlot({
    title: text,
    subtitle: text,
    x: { label: text },
    y: { label: text },
    series: [{ name: text, points }],
    markers: [{ x: 5, label: text }],
  });
  expect(svg).not.toContain('<b ');
  expect(svg).not.toContain('\u0007');
  expect(svg).not.toMatch(/&(?!(amp|lt|gt|quot|#\d+);)/);
});
