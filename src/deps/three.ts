// For the viewer's page only.
// @ts-types="npm:@types/three@0.187.0"
export * from "npm:three@0.187.0";
// @ts-types="npm:@types/three@0.187.0/examples/jsm/controls/OrbitControls.d.ts"
export { OrbitControls } from "npm:three@0.187.0/examples/jsm/controls/OrbitControls.js";
// @ts-types="npm:@types/three@0.187.0/examples/jsm/lines/LineMaterial.d.ts"
export { LineMaterial } from "npm:three@0.187.0/examples/jsm/lines/LineMaterial.js";
// @ts-types="npm:@types/three@0.187.0/examples/jsm/lines/LineSegments2.d.ts"
export { LineSegments2 } from "npm:three@0.187.0/examples/jsm/lines/LineSegments2.js";
// @ts-types="npm:@types/three@0.187.0/examples/jsm/lines/LineSegmentsGeometry.d.ts"
export { LineSegmentsGeometry } from "npm:three@0.187.0/examples/jsm/lines/LineSegmentsGeometry.js";
