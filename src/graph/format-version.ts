export const FORMAT_NAME = "cellpath-graph";

/** The newest format that this release reads and writes. docs/internals/file-formats.md describes them. */
export const GRAPH_FORMAT_VERSION = 4;

/** The formats that brought a projection, and files without the paper's cells. */
export const PROJECTED_FORMAT_VERSION = 2, LEAN_FORMAT_VERSION = 3;

/** The format for graphs, lean or not, with one of the optional parts that earlier releases would misread. */
export const EXTENDED_FORMAT_VERSION = 4;
