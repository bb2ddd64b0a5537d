export type RefusalFormat = 'html' | 'json' | 'text';
export type RefusalStatus = 400 | 401 | 403 | 429 | 503;

const REASONS: Record<RefusalStatus, [code: string, text: string]> = {
  400: ['bad_request', 'The login was made for another address than the one requested'],
  401: ['unauthorized', 'Please log in'],
  403: ['forbidden', 'This account may not see this page'],
  429: ['too_many_attempts', 'Too many failed logins. Try again later'],
  503: ['unavailable', 'Logins cannot be checked just now. Try again shortly'],
};

export const CONTENT_TYPES: Record<RefusalFormat, string> = {
  html: 'text/html; charset=utf-8',
  json: 'application/json',
  text: 'text/plain; charset=utf-8',
};

export function defaultBody(status: RefusalStatus, format: RefusalFormat): string {
  const [error, message] = REASONS[status];
  if (format === 'json') return JSON.stringify({ error, message });
  if (format === 'text') return `${message}\n`;
  return `<!doctype html><html lang="en"><meta name="color-scheme" content="light dark"><title>${message}</title><h1>${message}</h1></html>`;
}
