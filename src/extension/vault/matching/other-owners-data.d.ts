// tldts keeps the types of its data in another folder than the data.
declare module 'tldts/dist/es6/src/data/trie.js' {
  export * from 'tldts/dist/types/src/data/trie.js';
}
