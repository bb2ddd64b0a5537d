export type RefusalFormat = 'html' | 'json' | 'text';

export const REFUSALS = {
  bad_request: [400, 'The login was made for another address than the one requested'],
  unauthorized: [401, 'Please log in'],
  forbidden: [403, 'This account may not see this page'],
  cross_origin: [403, 'Another origin sent this request. The site can allow that origin in trustedOrigins'],
  too_many_attempts: [429, 'Too many failed logins. Try again later'],
  unavailable: [503, 'Logins cannot be checked just now. Try again shortly'],
} as const;

export type RefusalCode = keyof typeof REFUSALS;

export const CONTENT_TYPES: Record<RefusalFormat, string> = {
  html: 'text/html; charset=utf-8',
  json: 'application/json',
  text: 'text/plain; charset=utf-8',
};

export function defaultBody(error: RefusalCode, format: RefusalFormat): string {
  const [, message] = REFUSALS[error];
  if (format === 'json') return JSON.stringify({ error, message });
  if (format === 'text') return `${message}\n`;
  return `<!doctype html><html lang="en"><meta name="color-scheme" content="light dark"><title>${message}</title><h1>${message}</h1></html>`;
}
