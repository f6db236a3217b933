import assert from 'node:assert/strict';
import { join } from 'node:path';
import { ERROR_CODES } from '../../src/core/errors.ts';
import { describeExamples, DOCS, examplesIn, read } from './examples.js';

describeExamples('the examples in the README', examplesIn('README.md'));

describe('the docs', () => {
  it('explain every error code', () => {
    for (const code of ERROR_CODES) assert.ok(read('docs/library.md').includes(`\`${code}\``), code);
  });

  it('are all named in the README', () => {
    for (const page of DOCS) assert.ok(read('README.md').includes(`](${page})`), page);
  });

  it('link only to files and headings that exist', () => {
    const anchorOf = (heading) =>
      heading
        .replace(/^#+ /, '')
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-');
    const dead = ['README.md', ...DOCS].flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, file, anchor]) => {
        const headings = read(file ? join(page, '..', file) : page).match(/^#+ .*/gm) ?? [];
        return anchor === undefined || headings.map(anchorOf).includes(anchor) ? [] : `${page}: ${link}`;
      }),
    );
    assert.deepEqual(dead, []);
  });
});
