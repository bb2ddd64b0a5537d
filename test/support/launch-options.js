export const GECKO_ID = '{6d1c7a52-8053-4b8e-9c41-0f3a8120e7b5}';
export const UUID = '80538120-0000-4000-8000-000000000000';
/** The id and the address of a second extension that a test may add. */
export const HELPER = { id: 'helper@vestibule.test', uuid: '80538120-0000-4000-8000-000000000001' };

/** The tests are bound by processor time, and much of it would go on animations and side features. Site isolation stays on. */
const THRIFTY = {
  args: [
    '--force-prefers-reduced-motion',
    '--animation-duration-scale=0',
    '--in-process-gpu',
    '--disable-software-rasterizer',
    '--disable-gpu-rasterization',
    '--js-flags=--no-opt --no-maglev --single-threaded',
    '--disable-features=PartitionAllocBackupRefPtr,SegmentationPlatformFeature,OptimizationHints',
    '--disable-features=HistoryEmbeddings,PageContentAnnotations,Journeys,LensOverlay,Glic',
    '--disable-features=PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIReloadButton,InitialWebUI,TabHoverCardImages',
  ],
  prefs: {
    // A site's process stays for the next test on that site, which would otherwise start a new one.
    'dom.ipc.processReuse.unusedGraceMs': 30_000,
    'layout.frame_rate': 10,
    'ui.caretBlinkTime': 0,
    'browser.sessionstore.max_tabs_undo': 0,
    'browser.contentblocking.database.enabled': false,
    'browser.ipProtection.enabled': false,
    'browser.ml.enable': false,
    'extensions.formautofill.addresses.supported': 'off',
    'extensions.formautofill.creditCards.supported': 'off',
    'extensions.webcompat.enable_interventions': false,
    'extensions.webcompat.enable_shims': false,
    'ui.prefersReducedMotion': 1,
    'browser.newtab.preload': false,
    'browser.pagethumbnails.capturing_disabled': true,
    'places.history.enabled': false,
    'javascript.options.asyncstack': false,
    'javascript.options.mem.gc_allocation_threshold_mb': 300,
    'javascript.options.mem.nursery.min_kb': 16384,
    'browser.translations.enable': false,
    'reader.parse-on-load.enabled': false,
    'browser.newtabpage.enabled': false,
    'browser.sessionstore.interval': 1_000_000,
  },
};

export const isLean = (thrifty) => Boolean(thrifty) && !process.env.EVERYTHING;

/** Every host name leads to this machine, so no test can reach anything else. */
export function launchOptions(
  build,
  { args = [], prefs = {}, proxy, geckoId = GECKO_ID, thrifty = false, ...rest } = {},
) {
  const lean = isLean(thrifty);
  const chromeArgs = [
    '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    '--ignore-certificate-errors',
    '--disable-gpu',
    '--enable-features=IsolateSandboxedIframes',
    '--window-size=900,700',
    '--window-position=0,0',
    ...(lean ? THRIFTY.args : []),
  ];
  const proxyPrefs = proxy && { 'network.proxy.type': 2, 'network.proxy.autoconfig_url': proxy };
  return {
    networkEnabled: false,
    // Under this flag Chrome's password manager offers to save nothing.
    ignoreDefaultArgs: ['--enable-automation'],
    acceptInsecureCerts: build === 'firefox',
    args:
      build === 'firefox'
        ? ['--remote-allow-system-access', '--width=900', '--height=700']
        : [...chromeArgs, ...(proxy ? [`--proxy-pac-url=${proxy}`] : []), ...args],
    extraPrefsFirefox: {
      'extensions.webextensions.uuids': JSON.stringify({ [geckoId]: UUID, [HELPER.id]: HELPER.uuid }),
      'focusmanager.testmode': false,
      // Puppeteer turns the password manager off. A new profile has it on.
      'signon.autofillForms': true,
      'signon.rememberSignons': true,
      'security.webauth.webauthn_enable_softtoken': true,
      'security.webauth.webauthn_enable_usbtoken': false,
      'network.dns.forceResolve': '127.0.0.1',
      'dom.security.https_first': false,
      'webextensions.storage.session.enforceQuota': true,
      'extensions.webextOptionalPermissionPrompts': false,
      // The tests read the extension's pages in background tabs.
      'dom.min_background_timeout_value': 4,
      'dom.min_background_timeout_value_without_budget_throttling': 4,
      'dom.timeout.enable_budget_timer_throttling': false,
      ...(lean && THRIFTY.prefs),
      ...proxyPrefs,
      ...prefs,
    },
    ...rest,
  };
}
