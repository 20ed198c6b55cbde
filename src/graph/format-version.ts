/** The format that this release writes, and the newest that it reads. docs/file-formats.md describes it. */
export const GRAPH_FORMAT_VERSION = 2;
