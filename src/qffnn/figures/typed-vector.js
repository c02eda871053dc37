// A vector as a reader types it, or as Python prints it.

/** @param {{ name: string, value: string }} input */
export const typedVector = ({ name, value }) => {
  const bare = value.replaceAll("−", "-").replace(/^[\s[(]+|[\s\]),]+$/g, "");
  if (!bare) throw new RangeError(`Type some numbers for ${name}, such as 1, 2, 3.`);
  const words = bare.split(/\s*,\s*|\s+/);
  if (words.length > 1000) throw new RangeError(`${name} may have at most 1,000 entries.`);
  return words.map((word) => {
    const [size, quoted] = [Math.abs(Number(word)), `In ${name}, “${word.slice(0, 30)}” is`];
    if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(word))
      throw new RangeError(word ? `${quoted} not a number.` : `In ${name}, a number is missing.`);
    if (size > 1e50 || (size < 1e-50 && /^[^e]*[1-9]/i.test(word)))
      throw new RangeError(`${quoted} out of range: use 0, or sizes from 1e-50 to 1e50.`);
    return Number(word);
  });
};
