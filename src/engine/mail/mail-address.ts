const MAX_LENGTH = 254;
const ADDRESS = /^[^\s\p{Cc}@<>()[\],;:"\\]+@[^\s\p{Cc}@<>()[\],;:"\\]+$/u;

/** One bare address. A list, a display name or a line break would let a value add recipients. */
export function isMailAddress(text: string): boolean {
  return text.length <= MAX_LENGTH && ADDRESS.test(text) && text.isWellFormed();
}
