// Writes the types of the public interface to dist/types: src/index.ts, and only what its declarations import.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

export function writeDeclarations(): void {
  writeDeclaration('index.ts', new Set());
  // The types of CommonJS can be imported from both kinds of module, but those of a module cannot be required.
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
}

function writeDeclaration(file: string, written: Set<string>): void {
  if (written.has(file)) return;
  written.add(file);
  const { outputText, diagnostics } = ts.transpileDeclaration(readFileSync(join('src', file), 'utf8'), {
    fileName: file,
    reportDiagnostics: true,
  });
  if (diagnostics?.[0])
    throw new Error(`src/${file}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, '\n')}`);

  const path = join('dist/types', file.replace(/\.ts$/, '.d.ts'));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, outputText.replaceAll(".ts';", ".js';"));
  for (const [, imported = ''] of outputText.matchAll(/from '(\.[^']+)'/g))
    writeDeclaration(join(dirname(file), imported), written);
}
