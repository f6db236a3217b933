import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT } from './sandbox.js';

const LIBRARY = ['operations', 'routes', 'emulators', 'backends', 'hosts', 'core'];

/**
 * For tests that count processes or descriptors. The library imports much of itself only when it is needed, and the
 * first file that is not in tsx's cache starts a compiler, which stays.
 */
export function loadSource() {
  const files = LIBRARY.map((folder) => join(PROJECT, 'src', folder)).flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  return Promise.all(files.filter((file) => file.endsWith('.ts')).map((file) => import(file)));
}
