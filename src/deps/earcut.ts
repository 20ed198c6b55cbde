export { default as earcut } from "npm:earcut@3.2.5";
