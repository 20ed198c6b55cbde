import type { MapFormat } from "../map-format.ts";

export const CLOUD_FORMATS: readonly MapFormat[] = [];
