// The rules on imports are in .dependency-cruiser.js.
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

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
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/backends/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(BinaryExpression, SwitchStatement) > MemberExpression[property.name="platform"]',
          message: 'Ask the backend what it can do, not which platform it is.',
        },
      ],
    },
  },
);
