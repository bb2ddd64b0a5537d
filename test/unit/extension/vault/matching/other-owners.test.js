import { expect, test } from 'vitest';
import { otherOwnersIn } from '../../../../../src/extension/vault/matching/other-owners.ts';
import { hasSameOwner } from '../../../../../src/protocol/suffixes.ts';

test.each([
  ['amazonaws.com', 'bucket.s3.amazonaws.com'],
  ['eu-west-1.amazonaws.com', 'bucket.s3.eu-west-1.amazonaws.com'],
  ['fastly.net', 'site.global.ssl.fastly.net'],
  ['windows.net', 'account.blob.core.windows.net'],
  ['kawasaki.jp', 'shop.ward.kawasaki.jp'],
])('%s has other owners, such as that of %s', (domain, host) => {
  const isListed = otherOwnersIn(domain).some((part) => host.endsWith(`.${part}`));
  expect([isListed, hasSameOwner(host, domain)]).toEqual([true, false]);
});

test.each([
  'example.com',
  'a.example.co.uk',
  'me.github.io',
  'other.amazonaws.com',
  'example.test',
  'localhost',
])('%s has none', (domain) => expect(otherOwnersIn(domain)).toEqual([]));
