// Later versions fetch a WebAssembly module, which the bundle cannot.
export { default as Lerc } from "npm:lerc@3.0.0";
