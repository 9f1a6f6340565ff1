export { writeValue } from '../observations/field-text';
export { CORRECTED_MARK } from '../observations/observation-header';
export * from './whole-epoch';
