// Apart from emulator.ts, so that the library's public types bring in nothing else.
export type EmulatorName = 'tmux' | 'kitty' | 'neovim';
