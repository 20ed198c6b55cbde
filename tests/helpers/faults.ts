// Requests that set off the faults of faulty-planner.ts. Their starts tell them apart.
const from = (z) => ({ start: [0.5, 0.5, z], goal: [249.5, 249.5, 2], budgetMs: 120_000 });

export const CRASH = from(3), HANG = from(4);

/** Fills the heap from within a generator, as a change of the obstacles might. */
export const OVERFLOW = from(7);

/** Gets a first path, and then refines for ever. */
export const ENDLESS = from(5);

/** No job makes progress until the next request comes. */
export const PATHLESS = from(6);

export const plannerEntry = import.meta.resolve("./faulty-planner.ts");
