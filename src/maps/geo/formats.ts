import type { MapFormat } from "../map-format.ts";

export const GEO_FORMATS: readonly MapFormat[] = [];
