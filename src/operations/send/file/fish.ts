/** The same fish code with no control character in it. fish 3 drops those from its command line, pasted ones too. */
export function spelledForFish(code: string): string {
  /** The quotes and command substitutions that are open. */
  const open: string[] = [];
  let commentEnd = 0;
  return code.replace(/\\.|\$\(|(?<![^\s;|&(])#|['"()]|(?![\n\x7f-\x9f])\p{Cc}/gu, (token, index: number) => {
    const quote = /['"]/.exec(open.at(-1) ?? '')?.[0] ?? '';
    const isEscaped = token.startsWith('\\');
    const control = token.charCodeAt(token.length - 1);
    if (control < 0x20) {
      if (index < commentEnd || (token === '\t' && !quote)) return ' ';
      return `${isEscaped && quote ? '\\\\' : ''}${quote}\\x${control.toString(16).padStart(2, '0')}${quote}`;
    }
    if (index < commentEnd || isEscaped) return token;
    if (token === (quote || ')')) open.pop();
    else if (token === '#' && !quote) commentEnd = code.indexOf('\n', index);
    else if (!quote || (quote === '"' && token === '$(')) open.push(token);
    return token;
  });
}
