import { defineConfig } from 'vite';

/** With no `connect-src`, the browser itself keeps the page from fetching or posting anything. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self'",
  'worker-src blob:',
  'img-src data:',
  "form-action 'none'",
].join('; ');

/** Browsers refuse module scripts and `crossorigin` on a page opened from disk, so the build uses neither. */
const standAlone = {
  name: 'stand-alone',
  apply: 'build',
  transformIndexHtml: (html) => ({
    html: html.replaceAll('type="module"', 'defer').replaceAll(' crossorigin', ''),
    tags: [{ tag: 'meta', attrs: { 'http-equiv': 'Content-Security-Policy', content: POLICY } }],
  }),
};

export default defineConfig({
  base: './',
  plugins: [standAlone],
  build: {
    // One script on purpose: it carries the worker and the kernels, so nothing is fetched later.
    cssCodeSplit: false,
    modulePreload: false,
    rolldownOptions: { output: { format: 'iife' } },
  },
});
