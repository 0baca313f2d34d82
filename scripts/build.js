// Compiles the kernels into a module that carries them as text, then the TypeScript.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import asc from 'assemblyscript/asc';

async function compileKernels() {
  let binary;
  const flags = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort=', '--importMemory'];
  const { error, stderr } = await asc.main(['assembly/index.ts', ...flags, '--outFile', 'kernels.wasm'], {
    writeFile: (_name, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`The kernels do not compile:\n${stderr}`);
  const text = Buffer.from(binary).toString('base64');
  writeFileSync('src/engine/kernels.generated.ts', `export const KERNELS_BASE64: string = '${text}';\n`);
}

await compileKernels();
rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);
