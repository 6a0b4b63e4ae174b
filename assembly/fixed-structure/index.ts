export { absoluteValueStep } from "./step";
