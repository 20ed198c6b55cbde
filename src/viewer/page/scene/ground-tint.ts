import { DataTexture, RGIntegerFormat, UnsignedShortType } from "../../../deps/three.ts";
import { channelsOf, COLOURS } from "../../colours.ts";
import { SHADE_COLOURS } from "../../section.ts";
import { COLUMN, type FlyableGround } from "../map/flyable-ground.ts";

export interface TintUniforms {
  readonly ground: { value: DataTexture | null };
  readonly groundStep: { value: number };
}

const vec3 = (colour: string): string => `(vec3(${channelsOf(colour)}) / 255.0)`;

/** A shader's function that colours a level surface by what is over it. Surfaces of other storeys stay bare. */
export const GROUND_TINT = `
uniform highp usampler2D ground;
uniform float groundStep;

vec3 tinted(vec3 bare, vec3 spot, float light) {
  uvec2 column = texelFetch(ground, clamp(ivec2(spot.xy / groundStep), ivec2(0), textureSize(ground, 0) - 1), 0).xy;
  // A coarse texel spans a slope, whose other steps count too.
  if (column.x == ${COLUMN.blocked}u || abs(spot.z - float(column.y)) > 2.0 * groundStep - 1.5) return bare;
  if (column.x == ${COLUMN.unknown}u) return spot.z > 0.0 ? bare : ${vec3(SHADE_COLOURS.unknown)};
  return light * (column.x == ${COLUMN.flyable}u ? ${vec3(COLOURS.flyable)} : ${vec3(COLOURS.cutOff)});
}`;

export function setGround(uniforms: TintUniforms, { texels, columns, rows, step }: FlyableGround): void {
  const texture = new DataTexture(texels, columns, rows, RGIntegerFormat, UnsignedShortType);
  uniforms.ground.value?.dispose();
  uniforms.ground.value = Object.assign(texture, { needsUpdate: true });
  uniforms.groundStep.value = step;
}
