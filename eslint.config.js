import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports point down this list, so no circle between folders can form. */
const FOLDERS = [
  'commands',
  'cli',
  'operations',
  'routes',
  'emulators',
  'setup',
  'start',
  'helper',
  'backends',
  'hosts',
  'core',
];

const folders = (...names) => ({
  regex: `(^|/)\\.\\./(${names.join('|')})(/|\\.ts$)`,
  message: `Imports point down this list: ${FOLDERS.join(', ')}.`,
});
const NO_IO = { regex: '^(node:|koffi|ps-list)', message: 'This layer touches a machine only through a Host.' };
const NO_OCLIF = { regex: '^@oclif/', message: 'Only the CLI knows oclif.' };
const NO_PACKAGES = { regex: '^(?!\\.|node:)', message: 'What runs as root takes no dependency.' };

const FORBIDDEN = {
  setup: [NO_PACKAGES],
  start: [NO_PACKAGES],
  helper: [NO_PACKAGES, folders('core/targets')],
  backends: [NO_IO, NO_PACKAGES, folders('hosts', 'linux', 'illumos', 'hpux')],
  core: [NO_IO],
};

function layer(folder, index) {
  const above = folders(...FOLDERS.slice(0, index));
  const patterns = [above, ...(FORBIDDEN[folder] ?? []), ...(['commands', 'cli'].includes(folder) ? [] : [NO_OCLIF])];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['.cache', 'dist', 'release'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-meaningless-void-operator': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true, allowNullish: true }],
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'platform', message: 'Ask backends/platforms.ts.' },
      ],
    },
  },
  { files: ['src/backends/platforms.ts'], rules: { 'no-restricted-properties': 'off' } },
  ...FOLDERS.map(layer),
);
