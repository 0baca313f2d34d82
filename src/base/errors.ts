/** What went wrong, for programs to branch on. Later releases may add codes. */
export type ErrorCode =
  | 'invalid-argument'
  | 'invalid-input'
  | 'too-large'
  | 'bad-packet'
  | 'output-exists'
  | 'beyond-repair'
  | 'sidecar-unusable'
  | 'unsupported-version'
  | 'file-changed'
  | 'io';

/** Every failure that listrec expects. The message is one line for people; `details` has the numbers. */
export class ListrecError extends Error {
  override readonly name = 'ListrecError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: Readonly<Record<string, unknown>> = {},
  ) {
    super(message);
  }
}

/** Returns `value`, or throws an error that names the argument, the rule and the value. */
export function requireInteger(name: string, value: number, min: number, max = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const rule = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  throw new ListrecError('invalid-argument', `${name} must be a whole number ${rule}, not ${value}`, {
    name,
    value,
    min,
    max,
  });
}
