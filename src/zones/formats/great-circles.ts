import { RADIANS_PER_DEGREE, sinAndCos } from "../../frames/local-plane.ts";
import type { Point2, Polygon } from "../../geometry/outline.ts";
import { along, distance, type Point } from "../../geometry/point.ts";

/** Radians, about a kilometre. Outside the polar regions so short a great circle is straight in degrees to 5 cm. */
const SHORT_ARC = 1.6e-4;

/** Of one edge. Beyond 1,000 km its parts get longer. */
const MOST_PARTS = 1024;

/** The same ring with corners added along the great circle of each long edge. */
export function alongGreatCircles(ring: Polygon): Polygon {
  return ring.flatMap((corner, i) => {
    const a = onSphere(corner), b = onSphere(ring[(i + 1) % ring.length]);
    const parts = Math.min(Math.ceil(distance(a, b) / SHORT_ARC), MOST_PARTS);
    return [corner, ...Array.from({ length: parts - 1 }, (_, part) => inDegrees(along(a, b, (part + 1) / parts)))];
  });
}

function onSphere([longitude, latitude]: Point2): Point {
  const [sinLat, cosLat] = sinAndCos(latitude), [sinLon, cosLon] = sinAndCos(longitude);
  return [cosLat * cosLon, cosLat * sinLon, sinLat];
}

function inDegrees([x, y, z]: Point): Point2 {
  return [Math.atan2(y, x) / RADIANS_PER_DEGREE, Math.atan2(z, Math.hypot(x, y)) / RADIANS_PER_DEGREE];
}
