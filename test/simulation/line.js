const LF = 0x0a;
const CR = 0x0d;

/** The input side of a pty, up to where the two kernels differ: what they do when it is full. */
export class Line {
  hasMaster = true;
  isLocked = false;
  modules = ['ptem', 'ldterm'];
  /** What a read can take, and all that FIONREAD counts. */
  messages = [];
  unread = 0;
  /** What ldterm has not handed up: a line without its end, or fewer than `min` bytes. A change of mode leaves it there. */
  unfinished = [];
  min = 1;
  /** By the names that stty gives them. */
  characters = { intr: 0x03, quit: 0x1c, kill: 0x15, eof: 0x04, susp: 0x1a, lnext: 0x16 };
  signalsRaised = 0;
  #nextIsLiteral = false;

  constructor(properties) {
    Object.assign(this, { owner: 0, ...properties });
    this.setMode('line');
  }

  setMode(mode, echo = mode === 'line') {
    const cooked = mode === 'line';
    Object.assign(this, { lineMode: cooked, signals: cooked, extended: cooked, mapsReturn: cooked, echo });
  }

  /** One of stty's settings, such as "-echo" or "intr ^A". False if it is unknown. */
  set(setting) {
    const [, off, name, value] = /^(-?)(\w+)(?: (\S+))?$/.exec(setting);
    const flag = { icanon: 'lineMode', echo: 'echo', isig: 'signals', iexten: 'extended', icrnl: 'mapsReturn' }[name];
    if (flag) this[flag] = !off;
    else if (name === 'min') this.min = Number(value);
    else if (value?.startsWith('^')) this.characters[name] = value.charCodeAt(1) & 0x1f;
    else return name === 'time' || name === 'noflsh';
    return true;
  }

  flush() {
    this.messages = [];
    this.unread = 0;
    this.unfinished = [];
  }

  raisesSignal(byte) {
    const { intr, quit, susp } = this.characters;
    return this.signals && !this.#nextIsLiteral && [intr, quit, susp].includes(byte);
  }

  process(byte) {
    const { kill, eof, eol, eol2, lnext } = this.characters;
    const [isSignal, isLiteral] = [this.raisesSignal(byte), this.#nextIsLiteral];
    this.#nextIsLiteral = !isLiteral && this.extended && byte === lnext;
    if (this.#nextIsLiteral) return;
    if (isSignal) {
      this.signalsRaised++;
      this.flush();
    } else if (!this.lineMode) {
      if (this.unfinished.push(byte) >= this.min) this.#handUp();
    } else if (isLiteral) this.unfinished.push(byte);
    else if (byte === kill) this.unfinished = [];
    else if (byte === eof) this.#handUp();
    else {
      this.unfinished.push(byte === CR && this.mapsReturn ? LF : byte);
      if ([LF, eol, this.extended && eol2].includes(this.unfinished.at(-1))) this.#handUp();
    }
  }

  read(most) {
    if (!this.lineMode && this.messages.length === 0 && this.unfinished.length >= this.min) this.#handUp();
    const bytes = [];
    while (this.messages.length > 0 && bytes.length < most) {
      bytes.push(...this.messages[0].splice(0, most - bytes.length));
      if (this.messages[0].length === 0) this.messages.shift();
    }
    this.unread -= bytes.length;
    return Buffer.from(bytes);
  }

  #handUp() {
    this.unread += this.unfinished.length;
    this.messages.push(this.unfinished.splice(0));
  }
}
