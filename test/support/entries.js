/** One entry in ten is a pattern, of each kind in turn. All hosts share one domain, which is the hard case. */
export function manyEntries(count) {
  const patterns = [
    (index) => `https://*.p${index}.example.com`,
    (index) => `https://pr${index}-*.example.com:*`,
    (index) => `http://10.${index >> 8}.${index & 255}.0/24`,
  ];
  return Array.from({ length: count }, (_, index) => ({
    origin: index % 10 ? `https://host${index}.example.com` : patterns[(index / 10) % 3](index),
    proxy: false,
    username: 'alice',
    password: 'wonder',
    automatic: true,
  }));
}
