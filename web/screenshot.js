// Remakes docs/playground.png from the static build.
import { fileURLToPath } from 'node:url';
import { launchPlayground, verdict } from './test/support.js';

const { browser, url, close } = await launchPlayground();
try {
  const page = await browser.newPage({ viewport: { width: 1080, height: 832 }, colorScheme: 'light' });
  await page.goto(url);
  const { tone, text } = await verdict(page, 'experiment');
  if (tone !== 'good') throw new Error(`The opening repair fails: ${text}`);
  await page.screenshot({ path: fileURLToPath(new URL('../docs/playground.png', import.meta.url)) });
} finally {
  await close();
}
