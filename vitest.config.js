import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '#sha256': fileURLToPath(new URL('src/node/sha256.ts', import.meta.url)) } },
  test: { include: ['test/**/*.test.js'], setupFiles: ['test/support/setup.js'], testTimeout: 120_000 },
});
