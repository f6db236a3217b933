// What an emulator says is on its screen is printed on the caller's, so it must not be able to command that one.
/* eslint-disable no-control-regex */

/** A string sequence such as a hyperlink, a control sequence, any other escape, or a control character but tab. */
const CONTROL = /\x1b[\]P^_X][^\x07\x1b]*(?:\x07|\x1b\\)?|\x1b\[[0-?]*[ -/]*[@-~]|\x1b[ -/]*[0-~]|[^\t -~\xa0-\uffff]/g;
const STYLE = /^\x1b\[[\d;:]*m$/;

export function plainText(text: string): string {
  return withoutEndBlanks(withoutControls(text));
}

export function withoutControls(text: string): string {
  return text.replace(CONTROL, '');
}

/** Keeps the sequences that set colours and styles, and no other. */
export function styledText(text: string): string {
  const styled = text.replace(CONTROL, (control) => (STYLE.test(control) ? control : ''));
  const pieces = styled.split(/(\x1b\[[\d;:]*m)/);
  // Blanks at the end may stand between such sequences.
  for (let index = pieces.length - 1; index >= 0; index -= 2) {
    pieces[index] = withoutEndBlanks(pieces[index] ?? '');
    if (pieces[index] !== '') break;
  }
  return pieces.join('');
}

/** Unlike trimEnd, it keeps a no-break space. */
export function withoutEndBlanks(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ' || text[end - 1] === '\t') end--;
  return text.slice(0, end);
}
