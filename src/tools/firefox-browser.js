export default Reflect.get(globalThis, 'browser');
