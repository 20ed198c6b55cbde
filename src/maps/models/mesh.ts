/** Polygons that share a list of vertices. A face of two corners is a line, and a face of one a point. */
export interface Mesh {
  /** x, y and z of each vertex. */
  readonly vertices: Float64Array;
  /** The vertex at each corner of each face, counted from 0. */
  readonly corners: Uint32Array;
  /** Where in `corners` each face ends. */
  readonly faceEnds: Uint32Array;
}

export function faceStart({ faceEnds }: Mesh, face: number): number {
  return face === 0 ? 0 : faceEnds[face - 1];
}
