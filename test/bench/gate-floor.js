// The least that a proxy on node:http and undici does for a GET: no login, no rules, and no check of any header.
import { createServer } from 'node:http';
import { Pool } from 'undici';

const [port, appPort] = process.argv.slice(2);
const pool = new Pool(`http://127.0.0.1:${appPort}`);

createServer(({ url: path, method, headers }, response) => {
  pool.dispatch(
    { path, method, headers },
    {
      onRequestStart() {},
      onResponseStart: (_controller, status, fields) => response.writeHead(status, fields),
      onResponseData: (_controller, chunk) => response.write(chunk),
      onResponseEnd: () => response.end(),
      onResponseError: () => response.destroy(),
    },
  );
}).listen(Number(port), '127.0.0.1');
