import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const folders = (...names) => ({
  regex: `(^|/)\\.\\./(${names.join('|')})/`,
  message: 'Imports point inward, to core.',
});
const NO_IO = { regex: '^(node:|koffi|ps-list)', message: 'This layer touches a machine only through a Host.' };
const NO_OCLIF = { regex: '^@oclif/', message: 'Only the CLI knows oclif.' };
const NO_PACKAGES = { regex: '^(?!\\.|node:)', message: 'What runs as root takes no dependency.' };

function layer(files, ...patterns) {
  return { files, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist', 'release'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['src/**/*.ts'],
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
  layer(
    ['src/core/**'],
    NO_IO,
    NO_OCLIF,
    folders('backends', 'hosts', 'helper', 'setup', 'library', 'cli', 'commands'),
  ),
  layer(
    ['src/backends/**'],
    NO_IO,
    NO_PACKAGES,
    folders('hosts', 'helper', 'setup', 'library', 'cli', 'commands', 'linux', 'illumos', 'hpux'),
  ),
  layer(['src/hosts/**'], NO_OCLIF, folders('backends', 'helper', 'setup', 'library', 'cli', 'commands')),
  layer(['src/helper/**'], NO_PACKAGES, folders('setup', 'library', 'cli', 'commands', 'core/targets', 'core/typing')),
  layer(['src/setup/**'], NO_PACKAGES, folders('library', 'cli', 'commands')),
  layer(['src/library/**', 'src/index.ts'], NO_OCLIF, folders('cli', 'commands'), { regex: '^\\./(cli|commands)/' }),
);
