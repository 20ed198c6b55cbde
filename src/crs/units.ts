export const METRES_PER_UNIT = { m: 1, cm: 0.01, mm: 0.001, in: 0.0254, ft: 0.3048, "us-ft": 1200 / 3937 } as const;

export type Unit = keyof typeof METRES_PER_UNIT;

/** Matched with only their letters and marks, in lower case. */
const UNIT_SPELLINGS: Record<Unit, RegExp> = {
  m: /^(m|met(er|re)s?)$/,
  cm: /^(cm|centimet(er|re)s?)$/,
  mm: /^(mm|millimet(er|re)s?)$/,
  in: /^(in|inch(es)?|"|″)$/,
  ft: /^(ft|(international)?f(oo|ee)t|'|′|’)$/,
  "us-ft": /^(us(survey)?(ft|f(oo|ee)t)|(ft|foot)us)$/,
};

const FEET_AND_INCHES = /^(\d+) ?(?:['′’]|ft) ?(\d{1,2}(?:\.\d+)?) ?(?:"|″|''|in)?$/;

/** A comma before three digits may mark thousands, so it is not taken as a decimal point. */
const QUANTITY = /^([+-]?(?:\d+(?:\.\d*|,(?!\d{3}(?!\d))\d+)?|\.\d+)(?:e[+-]?\d+)?)\s*(\D*)$/;

const MAX_LENGTH = 100;

export function unitNamed(name: string): Unit | undefined {
  const plain = name.toLowerCase().replace(/[\s_.()-]/g, "");
  return (Object.keys(UNIT_SPELLINGS) as Unit[]).find((unit) => UNIT_SPELLINGS[unit].test(plain));
}

/**
 * The metres in `12`, `12,5 m`, `40 ft` or `7'4"`, or in each part of a list such as `12;15`. NaN for what cannot be
 * read. `unit` is the metres in a bare number's unit.
 */
export function lengthsIn(text: string, unit: number): number[] {
  if (text.length > MAX_LENGTH) return [NaN];
  return text.toLowerCase().split(";").map((part) => {
    const [, feet, inches] = FEET_AND_INCHES.exec(part.trim()) ?? [];
    if (feet) return Number(feet) * METRES_PER_UNIT.ft + Number(inches) * METRES_PER_UNIT.in;
    const [, amount = "", name] = QUANTITY.exec(part.trim()) ?? [], named = name && unitNamed(name);
    return parseFloat(amount.replace(",", ".")) * (named ? METRES_PER_UNIT[named] : name ? NaN : unit);
  });
}
