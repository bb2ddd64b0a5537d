import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { layout } from './layout.ts';
import { type DemoPage, demoPages } from './pages.ts';

const MAX_FORM_SIZE = 10_000;

function send(response: ServerResponse, status: number, html: string): void {
  response.writeHead(status, { 'Content-Type': 'text/html; charset=utf-8' }).end(html);
}

async function render(
  page: DemoPage,
  request: IncomingMessage & { user?: string },
  response: ServerResponse,
): Promise<void> {
  let body = '';
  for await (const chunk of request) {
    body += chunk;
    if (body.length > MAX_FORM_SIZE)
      return send(response, 413, layout('The form is too large', request.user, ''));
  }
  // The logout page is served to a member, who is a guest by the time they read it.
  const user = request.url === '/portal/logout' ? undefined : request.user;
  send(response, 200, page.render(user, new URLSearchParams(body)));
}

/** Serves the demo on loopback. Port 0 takes any free one. */
export async function serveDemo(port: number): Promise<{ server: Server; origin: string }> {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening');
  const { origin } = new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  const ready = demoPages(origin);

  server.on('request', async (request, response) => {
    const pages = await ready;
    const path = request.url?.split('?')[0] ?? '/';
    const page = pages.get(`${request.method} ${path}`) ?? pages.get(path);
    // The portal has a directory of its own, so that its Basic login goes to none of the other realms.
    if (path === '/') return void response.writeHead(302, { Location: '/portal/' }).end();
    if (!page) return send(response, 404, layout('No such page', undefined, ''));
    page.guard(request, response, (error) =>
      error ? response.destroy() : render(page, request, response).catch(() => response.destroy()),
    );
  });
  await ready;
  return { server, origin };
}
