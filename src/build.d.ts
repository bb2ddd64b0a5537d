/** Which build this is. The bundler fills it in. */
declare const __BUILD__: 'chrome' | 'chrome-full' | 'firefox';
