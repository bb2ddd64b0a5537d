// The browsers' own virtual authenticators. Chromium's belongs to one tab, and Firefox's to the whole browser.
const SERVICE = `Cc['@mozilla.org/webauthn/service;1'].getService(Ci.nsIWebAuthnService)`;

/** Gives `screen` an authenticator, in place of any earlier one. Resolves to a function that lets it fail to verify its user. */
export async function addAuthenticator(user, screen, { hasPrf = true } = {}) {
  if (user.browser.protocol !== 'cdp') {
    await user.inBrowserWindow(`{
      if (window.authenticator) ${SERVICE}.removeVirtualAuthenticator(window.authenticator);
      window.authenticator = ${SERVICE}.addVirtualAuthenticator('ctap2_1', 'internal', true, true, true, true);
    }`);
    return (isVerified) =>
      user.inBrowserWindow(`${SERVICE}.setUserVerified(window.authenticator, ${isVerified})`);
  }
  const client = await (await screen.page()).createCDPSession();
  await client.send('WebAuthn.enable');
  const options = { protocol: 'ctap2', ctap2Version: 'ctap2_1', transport: 'internal', hasPrf };
  const { authenticatorId } = await client.send('WebAuthn.addVirtualAuthenticator', {
    options: { ...options, hasResidentKey: true, hasUserVerification: true, isUserVerified: true },
  });
  return (isUserVerified) => client.send('WebAuthn.setUserVerified', { authenticatorId, isUserVerified });
}
