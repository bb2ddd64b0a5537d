// The names of the two cookie stores that every browser has.
export const DEFAULT_STORE = 'default';
export const PRIVATE_STORE = 'private';
