import type { MapFormat } from "../map-format.ts";

export const MODEL_FORMATS: readonly MapFormat[] = [];
