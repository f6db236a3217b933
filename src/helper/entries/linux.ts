import { createTypingBackend } from '../../backends/linux/typing.ts';
import { loadAddon } from '../../hosts/native/bindings.ts';
import { BUNDLED_ADDON } from '../../hosts/native/libc.ts';
import { nativeHost } from '../../hosts/native/native-host.ts';
import { socketSyslog } from '../audit-log.ts';
import { runHelper } from '../main.ts';

runHelper(() => nativeHost(loadAddon(`${import.meta.dirname}/${BUNDLED_ADDON}`)), createTypingBackend, socketSyslog);
