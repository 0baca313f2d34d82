import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { readCode } from '../formats/code-file.js';
import type { NamedInput } from '../formats/lists-file.js';
import { inputError } from '../formats/text-input.js';
import type { TannerCode } from '../tanner/tanner-code.js';

const PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder, and a file is needed',
  ERR_FS_FILE_TOO_LARGE: 'it is past the limit of 2 GiB',
};

/** The bytes of a file that the user named; `-` is standard input. */
export async function loadInput(path: string): Promise<NamedInput & { contents: Uint8Array }> {
  if (path === '-') return { name: 'standard input', contents: await buffer(process.stdin) };
  try {
    return { name: path, contents: await readFile(path) };
  } catch (error) {
    const problem = PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''];
    throw problem ? inputError({ file: path }, problem) : error;
  }
}

/** Builds the code in a code file. */
export async function loadCode(path: string): Promise<TannerCode> {
  const { name, contents } = await loadInput(path);
  return readCode(contents, name);
}
